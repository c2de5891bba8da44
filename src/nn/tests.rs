//! Every kind of layer against PyTorch, on both engines. `training/reference.py` writes the files.

use safetensors::SafeTensors;

use super::*;
use crate::engine::Shape;
use crate::engine::tests::{HALF_STEP, assert_close, closeness, engines};
use crate::model::plane::Plane;

const NETWORK: &[u8] = include_bytes!("../../tests/data/layers.safetensors");
const MAPS: &[u8] = include_bytes!("../../tests/data/layers-maps.safetensors");

/// A tensor of a reference file, as a plane for each of its leading indices.
pub fn planes_in(bytes: &[u8], name: &str) -> Vec<Plane> {
    let (shape, numbers) = file::tensor(&SafeTensors::deserialize(bytes).unwrap(), name).unwrap();
    let &[height, width] = shape.last_chunk().unwrap();
    numbers.chunks(width * height).map(|values| Plane { width, height, values: values.to_vec() }).collect()
}

fn interleaved(planes: &[Plane]) -> Vec<f32> {
    (0..planes[0].values.len()).flat_map(|at| planes.iter().map(move |plane| plane.values[at])).collect()
}

#[test]
fn each_layer_gives_what_pytorch_gives() {
    let (network, input) = (Network::built_in(NETWORK), planes_in(MAPS, "input"));
    let [convolve, ascend] = [|adds| Kind::Convolve { adds }, |adds| Kind::Ascend { adds }];
    for kind in [convolve(false), convolve(true), ascend(false), ascend(true), Kind::Descend, Kind::Pool] {
        assert!(network.nodes.iter().any(|node| node.kind == kind), "{kind:?} is not tested");
    }
    let size = [input[0].width, input[0].height];
    for engine in &mut engines() {
        let engine = engine.as_mut();
        engine.prepare(Shape::holding(size[0], size[1]));
        let maps = network.maps(engine);
        engine.run(Op::Layer(LayerOp::Upload { numbers: &interleaved(&input), to: maps[0] }));
        for (index, node) in network.nodes.iter().enumerate() {
            node.run(engine, &maps, size);
            let expected = interleaved(&planes_in(MAPS, &format!("after.{index}")));
            let ticket = engine.download(maps[node.target], [expected.len(), 1]);
            let actual = engine.read().unwrap().get(ticket).unwrap();
            assert_close(
                &actual.values,
                &expected,
                closeness(engine, [5e-5, 4.0 * HALF_STEP]),
                &format!("layer {index}, {:?}", node.kind),
            );
        }
    }
}

#[test]
fn a_list_that_does_not_suit_its_weights_is_refused_by_layer() {
    for (right, wrong, cause) in [
        ("descend 0 1 set", "descend 0 1 add", "layer 0: the engine has no such layer"),
        ("descend 1 2 set", "descend 0 2 set", "layer 3: its source does not hold 16 channels"),
        ("ascend 2 1 add", "ascend 2 0 add", "layer 9: the engine cannot put its 64 outputs there"),
        ("\"layers\"", "\"levels\"", "it lists no layers"),
    ] {
        let mut bytes = NETWORK.to_vec();
        let at = bytes.windows(right.len()).position(|run| run == right.as_bytes()).unwrap();
        bytes[at..][..wrong.len()].copy_from_slice(wrong.as_bytes());
        assert_eq!(Network::read(&bytes).unwrap_err().to_string(), cause);
    }
}
