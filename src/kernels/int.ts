/** A 32-bit integer, in code that both languages compile. The SIMD build makes it `i32`. */
export type Int = number;
