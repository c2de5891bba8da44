//! What a back end does, and the typed ways to ask it for results.

use std::sync::mpsc;

use super::op::{Gain, Op};
use super::readback::{CELL_VALUES, Cells, Query, Readback, Receipt, Sums, Ticket, cells_in};
use super::restoration::Restoration;
use super::tile::Tiles;
use super::torus::{Buffer, Shape};
use crate::model::plane::{Plane, Rect};
use crate::model::support::gaussian;
use crate::{Counters, Picture, Result};

/// Work for one of several lanes, given its number and its engine.
pub type Task<'a> = dyn Fn(usize, &mut dyn Engine) + Sync + 'a;

/// A back end. Operations may be queued; a fault in one shows at the next call that returns a result.
pub trait Engine: Send {
    /// Starts on a new torus, giving up all buffers. The luminance planes stay.
    fn prepare(&mut self, shape: Shape);

    /// Goes on on another torus, and keeps all buffers. Each belongs to the torus on which it was made.
    fn move_to(&mut self, shape: Shape);

    /// A buffer that holds anything at first.
    fn buffer(&mut self, layers: usize) -> Buffer;

    fn run(&mut self, op: Op<'_>);

    fn restore(&mut self, op: Restoration<'_>);

    /// Queues a query, and says where its numbers will be. Callers use the methods that give a [`Ticket`].
    fn query(&mut self, query: Query) -> Receipt;

    /// Waits, and returns the answers to all queries since the last call.
    fn read(&mut self) -> Result<Readback>;

    /// Runs `count` tasks side by side. Each has an engine of its own, which starts with this one's base planes and no
    /// torus. This one gives up its buffers and its tickets, and takes over what they have stored, in their order.
    fn side_by_side(&mut self, count: usize, task: &Task<'_>);

    /// Sets aside a restored pair of tiles of `picture`. `sharp` must stay as it is until they are delivered.
    fn store(&mut self, sharp: Buffer, tiles: &Tiles, picture: &Picture);

    /// Puts what has been stored into `picture`, each tile fading in over the earlier ones. It may arrive only with a
    /// later call, unless this is the `last`.
    fn deliver(&mut self, picture: &mut Picture, last: bool) -> Result<()>;

    /// The work done since the last call, on a back end that counts it.
    fn take_counters(&mut self) -> Option<Counters>;
}

impl dyn Engine + '_ {
    /// What `task` returns for each of `count` lanes: see [`side_by_side`](Engine::side_by_side).
    pub fn each<T: Send>(&mut self, count: usize, task: impl Fn(usize, &mut dyn Engine) -> T + Sync) -> Vec<T> {
        let (sender, results) = mpsc::channel();
        self.side_by_side(count, &|index, engine| drop(sender.send((index, task(index, engine)))));
        let mut results: Vec<(usize, T)> = results.try_iter().collect();
        results.sort_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }

    /// The spectrum of `from`, by way of `work`.
    pub fn transform(&mut self, from: Buffer, work: Buffer, to: Buffer) {
        self.run(Op::ColumnFft { from, to: work });
        self.run(Op::RowFft { from: work, to, weights: None });
    }

    /// The spectrum of `taps`, whose middle lies on the origin, by way of `work`.
    pub fn transform_taps(&mut self, taps: &Plane, work: Buffer, to: Buffer) {
        self.run(Op::Place { taps, to: work });
        self.run(Op::RowFft { from: work, to, weights: None });
    }

    /// Filters a half-transformed buffer by a spectrum, and brings it back to space.
    pub fn filter_to_space(&mut self, work: Buffer, by: Buffer) {
        self.run(Op::Filter { work, by, gain: Gain::Kernel });
        self.run(Op::InverseColumnFft { buffer: work });
    }

    /// The same for a buffer in space. `from` may be `to`.
    pub fn convolve(&mut self, from: Buffer, by: Buffer, to: Buffer) {
        self.run(Op::ColumnFft { from, to });
        self.filter_to_space(to, by);
    }

    /// Puts a buffer in space under a Gaussian, by way of two `spare` ones.
    pub fn smooth(&mut self, buffer: Buffer, sigma: f32, spare: [Buffer; 2]) {
        self.transform_taps(&gaussian(sigma), spare[0], spare[1]);
        self.convolve(buffer, spare[1], buffer);
    }

    /// Asks for the sums that an operation has just left.
    pub fn sums<T: Sums>(&mut self) -> Ticket<T> {
        Ticket::new(self.query(Query::Sums(T::PLACE)), [2, 1])
    }

    /// Asks for one part of a rectangle of a buffer in space, round the torus.
    pub fn gather(&mut self, buffer: Buffer, corner: [isize; 2], size: [usize; 2], imaginary: bool) -> Ticket<Plane> {
        let [width, height] = size;
        Ticket::new(self.query(Query::Gather { buffer, layer: 0, corner, width, height, imaginary }), size)
    }

    /// Asks for one part of a rectangle of any layer.
    pub fn gather_layer(&mut self, buffer: Buffer, layer: usize, rect: Rect, imaginary: bool) -> Ticket<Plane> {
        let (corner, Rect { width, height, .. }) = ([rect.left as isize, rect.top as isize], rect);
        Ticket::new(self.query(Query::Gather { buffer, layer, corner, width, height, imaginary }), [width, height])
    }

    /// Asks for the real part of a half-inverted buffer in a window of odd sides round the origin.
    pub fn window(&mut self, work: Buffer, size: [usize; 2]) -> Ticket<Plane> {
        Ticket::new(self.query(Query::Window { work, size }), size)
    }

    /// Asks for the sums of `left`, times `right` if given, over `size` blocks from the origin.
    pub fn blocks(&mut self, left: Buffer, right: Option<Buffer>, size: [usize; 2]) -> Ticket<Plane> {
        Ticket::new(self.query(Query::Blocks { left, right, size }), size)
    }

    /// Asks for the numbers of a map, as `size` columns and rows.
    pub fn download(&mut self, map: Buffer, size: [usize; 2]) -> Ticket<Plane> {
        Ticket::new(self.query(Query::Download { map, count: size[0] * size[1] }), size)
    }

    /// Asks for the cells of the level plane, which is of `size`.
    pub fn cells(&mut self, size: [usize; 2]) -> Ticket<Cells> {
        let [columns, rows] = cells_in(size);
        Ticket::new(self.query(Query::StructureTensor), [columns * CELL_VALUES, rows])
    }
}
