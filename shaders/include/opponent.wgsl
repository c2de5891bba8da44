// An orthonormal turn from red, green and blue to brightness and two colour differences. A column is a colour and
// a row a tile. With one layer, only the first column counts, and it stands for three equal ones.

const OPPONENT = mat3x3f(
    0.57735026, 0.57735026, 0.57735026,
    0.70710678, 0.0, -0.70710678,
    0.4082483, -0.8164966, 0.4082483,
);

fn to_opponent(pixel: mat3x2f, layers: u32) -> mat3x2f {
    if layers == 1u {
        return pixel * 1.7320508;
    }
    return pixel * OPPONENT;
}

fn from_opponent(pixel: mat3x2f, layers: u32) -> mat3x2f {
    if layers == 1u {
        return pixel * 0.57735026;
    }
    return pixel * transpose(OPPONENT);
}
