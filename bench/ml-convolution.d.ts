declare module 'ml-convolution' {
  export function fftConvolution(input: ArrayLike<number>, kernel: ArrayLike<number>): number[];
}
