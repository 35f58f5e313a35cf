export const HELP = `worklet-convolver: fast, exact convolution

Usage
  worklet-convolver render INPUT IMPULSE OUTPUT.wav [options]   filter a file, and keep the tail. - is stdin or stdout, as WAV
  worklet-convolver render INPUT... IMPULSE --out-dir DIR       filter many files
  worklet-convolver info IMPULSE [--json]                       the file, its analysis and both plans
  worklet-convolver plan TAPS [--json]                          cost against FFT size, and the choice
  worklet-convolver --version

Options of render
  --mode MODE          zero-latency (default) or single-fft. The output lines up with the input in both
  --fft-size N         a power of two, for single-fft (default: the cheapest of 4 to 8 times the taps)
  --normalize LEVEL    none (default, exact gain), energy, peak-response or loudness
  --wet GAIN           linear gain of the filtered signal, not dB (default 1)
  --dry GAIN           linear gain of the input (default 0)
  --bits BITS          32 (default, float), 24 or 16 (integer)
  --no-tail            stop where the input stops
  --outputs N          output channels for a mono input (default: the impulse's, but 2 for true stereo's 4)
  --layout LAYOUT      what the impulse's channels are: true-stereo, hesuvi, ambix or fuma
  --ir-right FILE      the right side's mono filter, or the R file of a true-stereo pair
  --ir-channel N       use only this channel of the impulse, counted from 1
  --input-rate HZ      the rate of an input that states none
  --input-format TYPE  the samples of a headerless input, as for --ir-format
  --force              overwrite OUTPUT.wav

Options of render and info
  --ir-rate HZ         the rate of an impulse that states none
  --ir-format TYPE     the samples of a headerless impulse: f32le, f64le, s16le, s24le or s32le

Examples
  worklet-convolver render guitar.wav cabinet.wav out.wav --normalize peak-response
  worklet-convolver render voice.flac hall.wav out.wav --normalize energy --wet 0.3 --dry 1 --bits 24
  worklet-convolver render music.wav filter.bin out.wav --ir-format f32le --ir-rate 96000 --no-tail
  worklet-convolver render album/*.flac left.wav --ir-right right.wav --out-dir corrected
  ffmpeg -i film.mkv -f wav - | worklet-convolver render - atmos.wav - --layout hesuvi | ffmpeg -i - film.m4a
  worklet-convolver info hall.wav
  worklet-convolver plan 512
`;
