import { TILE_FLOATS, twiddleFloats } from '../kernels/geometry.js';
import { HEADER_WORDS, SLICE_WORDS, STAGE_WORDS } from '../kernels/program.js';
import { type StageChoice, stageDelay } from './ladder.js';
import { type Routing, used } from './routes.js';
import { blockTasks, fusesEnds } from './schedule.js';

/** Where one stage's data lies. Lists are indexed by channel or input, with holes for those that no route uses. */
export interface StageLayout extends StageChoice {
  twiddles: number;
  /** Each impulse channel's spectra: the first partition's, then rows of the rest. */
  spectra: number[];
  /** Each input's spectra: the two newest, which take turns, then rows of the older ones. */
  delayLines: number[];
  /** One window, which the inputs and outputs use in turn. */
  work: number;
  /** Half a spectrum for each output: the part of the next block that is already summed. */
  ahead: number;
  /** Two hops for each output: one being written while the other plays. */
  results: number;
}

/** Where an engine's data lies in its block, in floats. Constants come first, then state. */
export interface Layout {
  /** The room for the program, which starts the block. */
  programWords: number;
  gains: number;
  stages: StageLayout[];
  constantFloats: number;
  /** Each input's frames on their way in, and each output's on their way out. */
  inlets: number;
  outlets: number;
  /** One input's frames, delayed by the latency, on their way out. */
  dryOutlet: number;
  portFrames: number;
  /** Each input's recent past. */
  rings: number;
  ringFrames: number;
  totalFloats: number;
}

export function layOut(
  choices: readonly StageChoice[],
  routing: Routing,
  blockFrames: number,
  tickFrames: number,
): Layout {
  const { inputs, outputs, routes } = routing;
  let top = 0;
  const take = (floats: number): number => {
    const at = top;
    top += Math.ceil(floats / TILE_FLOATS) * TILE_FLOATS;
    return at;
  };
  const takeSpectra = (stage: StageChoice, part: 'channel' | 'input'): number[] => {
    const addresses: number[] = [];
    for (const index of used(routes, part)) addresses[index] = take(stage.fftSize * stage.partitions);
    return addresses;
  };

  // Each tick can cut one task in two.
  const stageWords = (stage: StageChoice): number =>
    STAGE_WORDS + stage.spreadTicks + 1 + SLICE_WORDS * (blockTasks(stage, routes).length + stage.spreadTicks);
  const programWords = choices.reduce((sum, stage) => sum + stageWords(stage), HEADER_WORDS);
  take(programWords);
  const gains = take(routes.length);
  const constants = choices.map((stage) => ({
    twiddles: take(twiddleFloats(stage.fftSize / 2)),
    spectra: takeSpectra(stage, 'channel'),
  }));
  const constantFloats = top;

  const stages = choices.map((stage, index) => ({
    ...stage,
    ...constants[index],
    delayLines: takeSpectra(stage, 'input'),
    work: take(stage.fftSize),
    ahead: take(stage.partitions > 1 ? (outputs * stage.fftSize) / 2 : 0),
    results: take(outputs * 2 * stage.hop),
  }));
  // A block that is not whole ticks leaves up to a tick waiting at each port.
  const portFrames =
    blockFrames % tickFrames === 0 ? blockFrames : (Math.ceil(blockFrames / tickFrames) + 1) * tickFrames;
  // A window must stay in the ring while its work is spread out, and the dry signal for a block past its delay.
  const last = choices[choices.length - 1];
  const reach = Math.max(
    last.fftSize + last.spreadTicks * tickFrames,
    stageDelay(choices[0], tickFrames) + portFrames + tickFrames,
  );
  const unit = fusesEnds(last) ? last.hop : tickFrames;
  const ringFrames = Math.ceil(reach / unit) * unit;
  const inlets = take(inputs * portFrames);
  const outlets = take(outputs * portFrames);
  const dryOutlet = take(blockFrames);
  const rings = take(inputs * ringFrames);
  return {
    programWords,
    gains,
    stages,
    constantFloats,
    inlets,
    outlets,
    dryOutlet,
    portFrames,
    rings,
    ringFrames,
    totalFloats: top,
  };
}
