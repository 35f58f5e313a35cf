// A made-up head, whose responses differ smoothly in level, colour and time.

export function headResponses(azimuthDegrees: number, elevationDegrees: number, taps = 256) {
  const [azimuth, elevation] = [azimuthDegrees, elevationDegrees].map((degrees) => (degrees * Math.PI) / 180);
  return [1, -1].map((side) => {
    const near = side * Math.sin(azimuth) * Math.cos(elevation);
    const echo = 6 + 2 * Math.sin(elevation) + Math.cos(azimuth) * Math.cos(elevation);
    const pulse = (distance: number) => Math.exp(-((distance / (1.2 - 0.3 * near)) ** 2));
    return Float32Array.from({ length: taps }, (_, frame) => {
      const time = frame - 30 + 15 * near;
      const tail = time > 0 ? 0.002 * Math.sin(time) * (1 - Math.exp(-time / 9)) * Math.exp(-time / 200) : 0;
      return (0.4 + 0.2 * near) * (pulse(time) - 0.5 * pulse(time - echo)) + tail;
    });
  });
}

export function headAt(directions: number[][], taps = 256, sampleRate = 48000) {
  const measurements = directions.map(([azimuthDegrees, elevationDegrees]) => ({
    azimuthDegrees,
    elevationDegrees,
    channels: headResponses(azimuthDegrees, elevationDegrees, taps),
  }));
  return { sampleRate, measurements };
}

export function rings(elevations: number[], stepDegrees = 15, spanDegrees = 360) {
  return elevations.flatMap((elevation) =>
    Array.from({ length: spanDegrees / stepDegrees }, (_, n) => [n * stepDegrees, elevation]),
  );
}

/** As most sets are: a hole below, and the top measured many times. */
export const USUAL_DIRECTIONS = rings([-45, -30, -15, 0, 15, 30, 45, 60, 75, 90]);

/** On Web Audio's axes. */
export function positionOf(azimuthDegrees: number, elevationDegrees = 0, metres = 1) {
  const [azimuth, elevation] = [azimuthDegrees, elevationDegrees].map((degrees) => (degrees * Math.PI) / 180);
  const across = metres * Math.cos(elevation);
  return { x: -across * Math.sin(azimuth), y: metres * Math.sin(elevation), z: -across * Math.cos(azimuth) };
}
