//! Results on their way to the host: asking gives a typed [`Ticket`], which a [`Readback`] redeems.

use std::marker::PhantomData;
use std::sync::Arc;

use super::op::Sum;
use super::torus::Buffer;
use crate::model::plane::Plane;
use crate::{Error, Result};

/// The side of a [`Cell`], in pixels of the level plane.
pub const CELL: usize = 8;
/// The side of a block of [`Query::Blocks`]: the width of a strip on the CPU.
pub const BLOCK: usize = 8;
/// The numbers in a [`Cell`].
pub const CELL_VALUES: usize = 6;

/// What a back end can be asked for. Each has a shader and a CPU twin, like an operation.
#[derive(Debug, Clone, Copy)]
pub enum Query {
    /// The two sums in a place.
    Sums(Sum),
    /// One part of a rectangle of a buffer in space, round the torus.
    Gather { buffer: Buffer, layer: usize, corner: [isize; 2], width: usize, height: usize, imaginary: bool },
    /// The real part of a half-inverted buffer, which it spoils, in a window of odd sides round the origin.
    Window { work: Buffer, size: [usize; 2] },
    /// The sums of both parts of `left`, times `right` if given, over so many columns and rows of blocks.
    Blocks { left: Buffer, right: Option<Buffer>, size: [usize; 2] },
    /// The first numbers of a [`Map`](super::Map).
    Download { map: Buffer, count: usize },
    /// The level plane's [`Cells`].
    StructureTensor,
}

/// Where a query's numbers start, and in which of an engine's reads.
#[derive(Debug, Clone, Copy)]
pub struct Receipt {
    pub read: u64,
    pub start: usize,
}

/// What a ticket can stand for.
pub trait Answer {
    fn decode(numbers: Plane) -> Self;
}

/// A claim on a `T` in the engine's next [`Readback`].
#[derive(Debug)]
#[must_use]
pub struct Ticket<T> {
    receipt: Receipt,
    /// Numbers in a row, and rows.
    size: [usize; 2],
    answer: PhantomData<T>,
}

impl<T> Ticket<T> {
    pub(super) fn new(receipt: Receipt, size: [usize; 2]) -> Self {
        Self { receipt, size, answer: PhantomData }
    }
}

/// The answers to all queries between two reads.
#[derive(Debug, Clone, Default)]
pub struct Readback {
    pub(super) read: u64,
    pub(super) numbers: Arc<Vec<f32>>,
}

impl Readback {
    pub fn get<T: Answer>(&self, ticket: Ticket<T>) -> Result<T> {
        let Ticket { receipt: Receipt { read, start }, size: [width, height], .. } = ticket;
        match self.numbers.get(start..start + width * height).filter(|_| read == self.read) {
            Some(numbers) => Ok(T::decode(Plane { width, height, values: numbers.to_vec() })),
            None => Err(Error::Device("a result that was asked for did not come back".into())),
        }
    }
}

impl Answer for Plane {
    fn decode(numbers: Plane) -> Self {
        numbers
    }
}

/// The sums of one operation, and where it leaves them.
pub trait Sums: Answer {
    const PLACE: Sum;
}

macro_rules! sums {
    ($($(#[$doc:meta])* $name:ident in $place:ident { $($(#[$member_doc:meta])* $member:ident: $index:literal,)* })*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub struct $name {
            $($(#[$member_doc])* pub $member: f32,)*
        }

        impl Answer for $name {
            fn decode(numbers: Plane) -> Self {
                Self { $($member: numbers.values[$index],)* }
            }
        }

        impl Sums for $name {
            const PLACE: Sum = Sum::$place;
        }
    )*};
}

sums! {
    /// Of `Op::Differences` and `StepOp::Slopes`.
    DifferenceSums in Space {
        /// n, the differences inside the mask.
        count: 0,
        /// ‖y‖².
        energy: 1,
    }
    /// Of `StepOp::Edges`.
    EdgeSums in Space {
        /// What all pixels say of the light.
        light: 0,
    }
    /// Of `Op::Residual`.
    ResidualSums in Space {
        /// ‖y − Hμ‖².
        misfit: 0,
    }
    /// Of `Op::RowFft` or `Op::Filter` with weights.
    SpectrumSums in Energy {
        weighted_energy: 0,
    }
    /// Of the last `Op::Advance` that reweighted.
    ReweightSums in Progress {
        /// Σ coverage·C.
        variance: 1,
    }
    /// Of `Op::Posterior`.
    PosteriorSums in Space {
        /// The prior's part of the free energy.
        prior_cost: 0,
    }
}

/// Means over a square of the level plane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cell {
    /// dx², dy² and dx·dy: the structure tensor.
    pub xx: f32,
    pub yy: f32,
    pub xy: f32,
    /// The square of the second difference both ways.
    pub noise_variance: f32,
    pub flaws: f32,
    /// The part of `noise_variance` that lies on the seams of JPEG's blocks.
    pub seam_variance: f32,
}

/// The whole cells of the level plane, row by row.
#[derive(Debug, Clone, Default)]
pub struct Cells {
    pub columns: usize,
    pub rows: usize,
    pub cells: Vec<Cell>,
}

/// The columns and rows of cells in a level plane of `size`, whose outermost pixels are left out.
pub fn cells_in(size: [usize; 2]) -> [usize; 2] {
    size.map(|side| (side - 2) / CELL)
}

impl Answer for Cells {
    fn decode(numbers: Plane) -> Self {
        let cell = |&[xx, yy, xy, noise_variance, flaws, seam_variance]: &[f32; CELL_VALUES]| Cell {
            xx,
            yy,
            xy,
            noise_variance,
            flaws,
            seam_variance,
        };
        let cells = numbers.values.as_chunks().0.iter().map(cell).collect();
        Self { columns: numbers.width / CELL_VALUES, rows: numbers.height, cells }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_read_and_a_ticket_of_another_read_are_errors() {
        let readback = Readback { read: 3, numbers: vec![1.0, 2.0, 3.0].into() };
        let get = |read, start| readback.get(Ticket::<DifferenceSums>::new(Receipt { read, start }, [2, 1]));
        assert_eq!(get(3, 1), Ok(DifferenceSums { count: 2.0, energy: 3.0 }));
        assert!(matches!(get(3, 2), Err(Error::Device(_))));
        assert!(matches!(get(2, 0), Err(Error::Device(_))));
    }
}
