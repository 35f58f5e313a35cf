import * as h5 from 'h5wasm';

/** A SOFA file of a set. `changes` replaces variables, as [shape, values, attributes], or drops them with undefined. */
export async function sofaFile(
  { sampleRate, measurements },
  changes = {},
  conventions = 'SimpleFreeFieldHRIR',
  isCompressed = false,
) {
  const count = measurements.length;
  const positions = measurements.flatMap((each) => [each.azimuthDegrees, each.elevationDegrees, 1.5]);
  const variables = {
    'Data.IR': [
      [count, 2, measurements[0].channels[0].length],
      measurements.flatMap(({ channels }) => channels.flatMap((taps) => [...taps])),
    ],
    'Data.SamplingRate': [[1], [sampleRate]],
    'Data.Delay': [
      [1, 2],
      [0, 0],
    ],
    SourcePosition: [[count, 3], positions, { Type: 'spherical' }],
    ...changes,
  };
  const { FS } = await h5.ready;
  const file = new h5.File('test.sofa', 'w', isCompressed ? { libver: ['earliest', 'latest'] } : {});
  file.create_attribute('SOFAConventions', conventions);
  for (const [name, [shape, values, attributes = {}] = []] of Object.entries(variables)) {
    if (!shape) continue;
    const dataset = file.create_dataset({
      name,
      shape,
      data: Float64Array.from(values),
      ...(isCompressed && { chunks: shape, compression: 'gzip' }),
    });
    for (const [key, value] of Object.entries(attributes)) dataset.create_attribute(key, value);
  }
  file.close();
  return FS.readFile('test.sofa');
}
