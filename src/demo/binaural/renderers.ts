// Every sound goes both to the scene and to a PannerNode of its own, and a crossfade picks which is heard.
import {
  type BinauralNode,
  type BinauralSource,
  createBinaural,
  type Hrtf,
  type Vector,
} from 'worklet-convolver/binaural';
import { glide } from '../../common/glide.js';
import { type Cell, watch } from '../state/cell.js';
import { type Place, positionOf } from './stage.js';

export type Renderer = 'scene' | 'panner';

export interface Sound {
  input: AudioNode;
  place: Cell<Place>;
}

const FADE_MILLISECONDS = 300;

export class Renderers {
  private readonly context: AudioContext;
  private readonly sounds: Sound[];
  private readonly sceneOutput: GainNode;
  private current: { scene: BinauralNode; fade: GainNode; sources: BinauralSource[] } | undefined;

  constructor(context: AudioContext, sounds: Sound[], renderer: Cell<Renderer>, output: AudioNode) {
    this.context = context;
    this.sounds = sounds;
    const [sceneOutput, pannerOutput] = [1, 0].map((gain) => new GainNode(context, { gain }));
    this.sceneOutput = sceneOutput;
    for (const node of [sceneOutput, pannerOutput]) node.connect(output);
    renderer.onChange((name) => {
      glide(context, sceneOutput.gain, Number(name === 'scene'));
      glide(context, pannerOutput.gain, Number(name === 'panner'));
    });
    for (const [index, { input, place }] of sounds.entries()) {
      const panner = new PannerNode(context, { panningModel: 'HRTF', channelCount: 1, channelCountMode: 'explicit' });
      input.connect(panner).connect(pannerOutput);
      watch([place], () => {
        const position: Vector = positionOf(place.value);
        [panner.positionX.value, panner.positionY.value, panner.positionZ.value] = [position.x, position.y, position.z];
        this.current?.sources[index].setPosition(position);
      });
    }
  }

  /** The set in use plays on until this one is ready, and for good if it fails. */
  async useSet(hrtf: Hrtf, gain: number, signal: AbortSignal): Promise<void> {
    const { context, sounds, current: old } = this;
    const scene = await createBinaural(context, { hrtf, normalize: 'none', maxSources: sounds.length, signal });
    const fade = new GainNode(context, { gain: 0 });
    scene.connect(fade).connect(this.sceneOutput);
    const sources = sounds.map(({ place }) => scene.addSource({ position: positionOf(place.value) }));
    for (const [index, { input }] of sounds.entries()) input.connect(sources[index]);
    this.current = { scene, fade, sources };
    glide(context, fade.gain, gain);
    if (!old) return;
    glide(context, old.fade.gain, 0);
    setTimeout(() => {
      for (const [index, { input }] of sounds.entries()) input.disconnect(old.sources[index]);
      old.scene.dispose();
    }, FADE_MILLISECONDS);
  }
}
