import { followSettings } from './audio/filter.js';
import { createGraph } from './audio/graph.js';
import { Player } from './audio/player.js';
import { Processor } from './audio/processor.js';
import { showEnvelope } from './plots/envelope.js';
import { showResponse } from './plots/response.js';
import { showSpectra } from './plots/spectra.js';
import { watch } from './state/cell.js';
import { forgetAll } from './state/database.js';
import { recall } from './state/memory.js';
import { notifyError } from './state/notices.js';
import { settings } from './state/settings.js';
import { showNotices, showSuspension } from './ui/alerts.js';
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
import { showSourcePanel } from './ui/source-panel.js';
import { showTakePanel } from './ui/take-panel.js';
import { onClickTask } from './ui/tasks.js';

/** Most visitors never choose that mode, and so need not download its plot. */
function onceSingleFft(show: () => Promise<void>): void {
  let isAsked = false;
  watch([settings.mode], () => {
    if (isAsked || settings.mode.value !== 'single-fft') return;
    isAsked = true;
    show().catch((error) => notifyError('A plot is missing', error));
  });
}

async function start(): Promise<void> {
  const [graph] = await Promise.all([createGraph(), recall()]);
  const processor = new Processor(graph);
  const player = new Player(graph);
  followSettings(processor, graph.context.sampleRate);

  showSuspension(graph.context, player);
  showMonitor(graph);
  showFeedback(graph.guard);
  showSourcePanel(graph, player);
  showImpulseList();
  showImpulseTools();
  showLayoutFields();
  acceptImpulseFiles(graph.context.sampleRate, player);
  showShapePanel(graph.context.sampleRate);
  showProcessorPanel(graph.context, processor, player);
  showTakePanel(graph, processor, player);
  showRacePanel(graph.context.sampleRate);
  onClickTask('measure-room', 'The room cannot be measured', async () =>
    (await import('./measure/dialog.js')).openMeasureDialog(graph, player),
  );
  showEnvelope();
  onceSingleFft(async () => (await import('./plots/cost.js')).showCost());
  showResponse();
  showSpectra(graph);
  element('workbench').inert = false;
}

showNotices();
onClick('forget', () => confirm('Remove your settings and files from this browser?') && forgetAll());
start().catch((error) => notifyError('Audio cannot start', error));
