import { followSettings } from './audio/filter.js';
import { createGraph } from './audio/graph.js';
import { Player } from './audio/player.js';
import { Processor } from './audio/processor.js';
import { showCost } from './plots/cost.js';
import { showEnvelope } from './plots/envelope.js';
import { showResponse } from './plots/response.js';
import { showSpectra } from './plots/spectra.js';
import { forgetAll } from './state/database.js';
import { recall } from './state/memory.js';
import { notifyError } from './state/notices.js';
import { settings } from './state/settings.js';
import { showNotices } from './ui/alerts.js';
import { element, onClick } from './ui/dom.js';
import { showFeedback } from './ui/feedback.js';
import { acceptImpulseFiles } from './ui/file-drops.js';
import { showImpulseList } from './ui/impulse-list.js';
import { showImpulseTools } from './ui/impulse-tools.js';
import { showLayoutFields } from './ui/layout-fields.js';
import { showMonitor } from './ui/monitor.js';
import { showProcessorPanel } from './ui/processor-panel.js';
import { showRacePanel } from './ui/race-panel.js';
import { showShapePanel } from './ui/shape-panel.js';
import { explainSilence } from './ui/silence.js';
import { showSourcePanel } from './ui/source-panel.js';
import { showTakePanel } from './ui/take-panel.js';
import { onClickTask } from './ui/tasks.js';

async function start(): Promise<void> {
  const [graph] = await Promise.all([createGraph(), recall()]);
  const player = new Player(graph);
  const processor = new Processor(graph, player);
  followSettings(processor, graph.context.sampleRate);

  explainSilence(graph, processor, player);
  showMonitor(graph);
  const turnUp = showFeedback(graph.guard);
  settings.source.onChange((kind) => kind !== 'microphone' && turnUp());
  showSourcePanel(graph, player);
  showImpulseList();
  showImpulseTools();
  showLayoutFields();
  acceptImpulseFiles(graph.context.sampleRate, player);
  showShapePanel(graph.context.sampleRate);
  showProcessorPanel(graph.context, player);
  showTakePanel(graph, processor, player);
  showRacePanel(graph.context.sampleRate);
  onClickTask('measure-room', 'The room cannot be measured', async () =>
    (await import('./measure/dialog.js')).openMeasureDialog(graph, player),
  );
  showEnvelope();
  showCost();
  showResponse();
  showSpectra(graph);
  element('workbench').inert = false;
}

element('not-started').remove();
showNotices();
onClick('forget', () => confirm('Remove your settings and files from this browser?') && forgetAll());
start().catch((error) => notifyError('Audio cannot start', error));
