export const HELP = `worklet-convolver: fast, exact convolution

Usage
  worklet-convolver render INPUT IMPULSE OUTPUT.wav [options]   filter a file, and keep the tail. - is stdin or stdout, as WAV
  worklet-convolver render INPUT... IMPULSE --out-dir DIR       filter many files, or a folder's
  worklet-convolver convert IMPULSE OUTPUT.wav [options]        any impulse, equaliser or curve as WAV
  worklet-convolver sweep OUTPUT.wav [options]                  a sweep to play and record
  worklet-convolver deconvolve RECORDING SWEEP OUTPUT.wav       the impulse response in a recorded sweep
  worklet-convolver correct MEASUREMENT... OUTPUT.wav [options] a filter that corrects a speaker, from impulses or curves
  worklet-convolver info IMPULSE [--json]                       the file, its analysis and both plans
  worklet-convolver plan TAPS [--latency FRAMES] [--json]       cost against FFT size, and the choice
  worklet-convolver --version

Options of render
  --mode MODE          zero-latency (default) or single-fft. The output lines up with the input in both
  --fft-size N         a power of two, for single-fft (default: the cheapest of 4 to 8 times the taps)
  --normalize LEVEL    auto (default), loudness, energy, peak-response or none. auto turns only a loud impulse down.
                       A file that would pass full scale is turned down to -1 dBFS, unless this is none: exact gain
  --wet GAIN           linear gain of the filtered signal, not dB (default 1)
  --dry GAIN           linear gain of the input (default 0)
  --no-tail            stop where the input stops
  --outputs N          output channels for a mono input (default: the impulse's, but 2 for true stereo's 4)
  --layout LAYOUT      what the impulse's channels are: true-stereo, hesuvi, ambix or fuma.
                       With a .sofa IMPULSE, what the input's are: ambix (4, 9 or 16 channels) or fuma
  --ir-right FILE      the right side's mono filter, or the R file of a true-stereo pair
  --ir-channel N       use only this channel of the impulse, counted from 1
  --azimuth DEGREES    with a .sofa IMPULSE, where a mono input is: 0 is ahead (default), 90 is left
  --elevation DEGREES  and how high, from -90 to 90. Other inputs play from virtual speakers
  --input-rate HZ      the rate of an input that states none
  --input-format TYPE  the samples of a headerless input, as for --ir-format

Options of convert, in the order in which they act
  --curve              IMPULSE is rows of hertz and dB, to be made a minimum-phase filter
  --minimum-phase      the same magnitude, with the least delay
  --trim-onset         remove what comes before the onset
  --stretch FACTOR     0.5 to 2: the size of the room
  --decay FACTOR       0.1 to 2: its reverberation time
  --high-decay FACTOR  0.1 to 1: a further factor above about 4 kHz
  --length SECONDS     cut to this length
  --fade-out SECONDS   fade the end
  --reverse            back to front
  --pre-delay SECONDS  add silence at the start
  --normalize LEVEL    as for render (default: none, but auto with --curve)
  --rate HZ            default: the file's own, or 48000 for an equaliser or a curve

Options of sweep
  --rate HZ            default 48000
  --seconds SECONDS    default 5
  --level DB           its peak (default -12)

Options of deconvolve
  --length SECONDS     default: until the decay meets the noise

Options of correct
  --target FILE        the curve to reach (default: flat)
  --microphone FILE    the microphone's calibration
  --from HZ, --to HZ   the range to correct (default 20 and 16000)
  --max-boost DB       default 6
  --smoothing OCTAVES  default 0.167, a sixth
  --rate HZ            default: that of the impulses, or 48000 for curves

Wherever a file is written
  --bits BITS          32 (default, float), 24 or 16 (integer, never clipped; render dithers 16)
  --force              overwrite it

Wherever an impulse is read
  --ir-rate HZ         the rate of an impulse that states none
  --ir-format TYPE     the samples of a headerless impulse: f32le, f64le, s16le, s24le or s32le

Examples
  worklet-convolver render guitar.wav cabinet.wav out.wav
  worklet-convolver render voice.flac hall.wav out.wav --wet 0.3 --dry 1 --bits 24
  worklet-convolver render music.wav filter.bin out.wav --ir-format f32le --ir-rate 96000 --no-tail
  worklet-convolver render album/*.flac left.wav --ir-right right.wav --out-dir corrected --no-tail
  ffmpeg -i film.mkv -f wav - | worklet-convolver render - atmos.wav - --layout hesuvi | ffmpeg -i - film.m4a
  worklet-convolver render field.wav kemar.sofa headphones.wav --layout ambix
  worklet-convolver convert ParametricEQ.txt headphones.wav --rate 44100
  worklet-convolver correct sofa.wav chair.wav correction.wav --to 500
  worklet-convolver info hall.wav
  worklet-convolver plan 512
`;
