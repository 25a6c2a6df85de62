//! Transposes a square of 4 by 4 numbers.

/// Transposes by moving each element.
#[inline(always)]
pub(super) fn transposed<T: Copy>([a, b, c, d]: [[T; 4]; 4]) -> [[T; 4]; 4] {
    [[a[0], b[0], c[0], d[0]], [a[1], b[1], c[1], d[1]], [a[2], b[2], c[2], d[2]], [a[3], b[3], c[3], d[3]]]
}

/// Transposes with SSE shuffles, which the compiler does not find by itself.
#[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn transposed_f32(rows: [[f32; 4]; 4]) -> [[f32; 4]; 4] {
    use core::arch::x86_64::{__m128, _MM_TRANSPOSE4_PS};
    use core::mem::transmute;
    // SAFETY: the target has SSE, and an `__m128` is four `f32`s with any bits.
    unsafe {
        let [mut a, mut b, mut c, mut d] = transmute::<[[f32; 4]; 4], [__m128; 4]>(rows);
        _MM_TRANSPOSE4_PS(&mut a, &mut b, &mut c, &mut d);
        transmute::<[__m128; 4], [[f32; 4]; 4]>([a, b, c, d])
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse")))]
pub(super) use transposed as transposed_f32;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_become_columns() {
        let rows = [[0., 1., 2., 3.], [4., 5., 6., 7.], [8., 9., 10., 11.], [12., 13., 14., 15.]];
        let columns = [[0., 4., 8., 12.], [1., 5., 9., 13.], [2., 6., 10., 14.], [3., 7., 11., 15.]];
        assert_eq!(transposed(rows), columns);
        assert_eq!(transposed_f32(rows), columns);
    }
}
