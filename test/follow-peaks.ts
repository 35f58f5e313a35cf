/** Runs in a page. Returns a list that gains a row every 20 ms: the peak of each node's first channel. */
export async function followPeaks(nodes: AudioNode[]): Promise<number[][]> {
  const { context } = nodes[0];
  const name = `peaks-${Math.random()}`;
  const code = `registerProcessor('${name}', class extends AudioWorkletProcessor {
    peaks = [];
    frames = 0;
    process(inputs) {
      this.peaks = inputs.map(([samples = []], index) => Math.max(this.peaks[index] ?? 0, ...samples.map(Math.abs)));
      this.frames += 128;
      if (this.frames >= sampleRate / 50) this.port.postMessage(this.peaks.splice(0));
      this.frames %= sampleRate / 50;
      return true;
    }
  })`;
  await context.audioWorklet.addModule(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })));
  const meter = new AudioWorkletNode(context, name, { numberOfInputs: nodes.length });
  for (const [index, node] of nodes.entries()) node.connect(meter, 0, index);
  meter.connect(context.destination);
  const rows = [];
  meter.port.onmessage = ({ data }) => rows.push(data);
  return rows;
}
