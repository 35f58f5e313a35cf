import { canChooseOutput } from '../audio/devices.js';
import type { Graph } from '../audio/graph.js';
import type { Player } from '../audio/player.js';
import { watch } from '../state/cell.js';
import { sourceFile } from '../state/memory.js';
import { settings } from '../state/settings.js';
import { showDevices } from './devices.js';
import { bindCheckbox, bindChoice, element, onClick, onFilesPicked, setShown, setText, showQuestion } from './dom.js';

export function showSourcePanel({ context, asksAboutOutput }: Graph, player: Player): void {
  const { playing } = player;
  const { source } = settings;
  bindChoice('source', source);
  bindChoice('device', settings.deviceId);
  bindChoice('output', settings.outputId);
  bindChoice('input', settings.input);
  bindCheckbox('loop', settings.loop);
  onFilesPicked('choose-source', 'source-file', ([file]) => player.startClip(file));

  onClick('play', () => {
    if (playing.value?.kind === source.value) player.stop();
    else if (source.value === 'microphone') player.startMicrophone();
    else if (source.value === 'built-in') player.startClip();
    else if (sourceFile.value) player.startClip(sourceFile.value);
    else element('source-file').click();
  });
  onClick('stop-other', () => {
    player.stop();
    element('play').focus();
  });
  for (const output of ['headphones', 'loudspeakers'] as const) {
    onClick(`confirm-${output}`, () => {
      element('play').focus();
      return player.listenOn(output);
    });
  }
  onClick('change-output', () => player.askAboutOutput());
  // A sound gives way to one that is ready. The microphone never starts, or stays open, out of sight.
  source.onChange((kind) => {
    player.cancelStart();
    if (!playing.value || playing.value.microphone) player.stop();
    else if (kind === playing.value.kind) return;
    else if (kind === 'built-in') player.startClip();
    else if (kind === 'file' && sourceFile.value) player.startClip(sourceFile.value);
  });

  watch([source, playing, sourceFile, player.opening, player.isAwaitingPermission, asksAboutOutput], () => {
    const isPlaying = playing.value?.kind === source.value;
    const microphone = playing.value?.microphone;
    for (const kind of ['built-in', 'file', 'microphone']) setShown(`${kind}-options`, kind === source.value);
    setText('play', isPlaying ? 'Stop' : source.value === 'microphone' ? 'Start microphone' : 'Play');
    element('play').classList.toggle('primary', !isPlaying);
    if (player.opening.value) setShown('file-options', true);
    setShown('stop-other', Boolean(playing.value) && !isPlaying);
    setText(
      'permission',
      player.isAwaitingPermission.value ? 'Waiting for permission. Allow the microphone where the browser asks.' : '',
    );
    showQuestion('headphones', Boolean(microphone) && asksAboutOutput.value);
    setText(
      'source-name',
      player.opening.value ? `Opening ${player.opening.value.name}…` : (sourceFile.value?.name ?? 'None yet'),
    );
    const { channelCount, echoCancellation } = microphone?.track.getSettings() ?? {};
    element<HTMLSelectElement>('input').disabled = channelCount === 1;
    setShown('echo-cancelled', Boolean(echoCancellation) && !asksAboutOutput.value);
  });
  const listAll = async (): Promise<void> => {
    await showDevices('device', 'audioinput', settings.deviceId);
    setShown(
      'output-field',
      canChooseOutput(context) && (await showDevices('output', 'audiooutput', settings.outputId)),
    );
  };
  watch([playing, settings.deviceId, settings.outputId], listAll);
  navigator.mediaDevices.addEventListener('devicechange', listAll);
}
