//! A network's file: safetensors, with PyTorch's names and layout, and the list of layers as the metadata's `layers`.

use std::error::Error;

use half::f16;
use safetensors::{Dtype, SafeTensors};

use super::{Kind, Network, Node};
use crate::engine::WIDTHS;
use crate::model::layer::Layer;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// What a map holds: how often the input has been halved for it, and its channels.
type Form = (usize, usize);

/// The shape and the numbers of a tensor of floats or half floats.
pub fn tensor(file: &SafeTensors<'_>, name: &str) -> Result<(Vec<usize>, Vec<f32>)> {
    let view = file.tensor(name)?;
    let numbers = match view.dtype() {
        Dtype::F16 => view.data().as_chunks().0.iter().map(|&bytes| f16::from_le_bytes(bytes).to_f32()).collect(),
        Dtype::F32 => view.data().as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect(),
        other => return Err(format!("{name} holds {other:?}, not floats").into()),
    };
    Ok((view.shape().to_vec(), numbers))
}

/// Layer `index`, whose window has this `side`.
pub(super) fn layer(file: &SafeTensors<'_>, index: usize, side: usize) -> Result<Layer> {
    let (shape, weights) = tensor(file, &format!("layers.{index}.weight"))?;
    let (_, biases) = tensor(file, &format!("layers.{index}.bias"))?;
    let (outputs, channels, taps) = (biases.len(), shape.get(1).copied().unwrap_or(0), side * side);
    if shape != [outputs, channels, side, side] {
        return Err(format!("its weights have the shape {shape:?}").into());
    }
    Ok(Layer::from_fn(taps * channels, outputs, |input, output| match input < taps * channels {
        true => weights[(output * channels + input % channels) * taps + input / channels],
        false => biases[output],
    }))
}

/// The node that a line of the list tells of, and what it leaves in its target.
fn node(file: &SafeTensors<'_>, index: usize, line: &str, forms: &[Option<Form>]) -> Result<(Node, Form)> {
    let [kind, source, target, ending] = line.split(' ').collect::<Vec<&str>>()[..] else {
        return Err("give a kind, a source, a target and an ending".into());
    };
    let (source, target): (usize, usize) = (source.parse()?, target.parse()?);
    let (kind, side) = match (kind, ending, source == target) {
        ("convolve", "add" | "rectify", false) => (Kind::Convolve { adds: ending == "add" }, 3),
        ("descend", "set", false) => (Kind::Descend, 2),
        ("ascend", "add" | "set", false) => (Kind::Ascend { adds: ending == "add" }, 1),
        ("pool", "add", true) => (Kind::Pool, 1),
        _ => return Err("the engine has no such layer".into()),
    };
    let (layer, form) = (layer(file, index, side)?, |map: usize| forms.get(map).copied().flatten());
    let (channels, outputs) = (layer.inputs / (side * side), layer.outputs);
    let level = match form(source) {
        Some((level, held)) if held == channels => level,
        None if (index, source) == (0, 0) => 0,
        _ => return Err(format!("its source does not hold {channels} channels").into()),
    };
    let (made, fits): (Form, bool) = match kind {
        Kind::Convolve { .. } | Kind::Pool => ((level, outputs), outputs == channels && WIDTHS.contains(&outputs)),
        Kind::Descend => ((level + 1, outputs), WIDTHS.contains(&outputs)),
        Kind::Ascend { .. } => {
            let whole_panels = outputs.is_multiple_of(16) || outputs.is_multiple_of(24);
            ((level.saturating_sub(1), outputs / 4), level > 0 && whole_panels)
        }
    };
    if !fits || (ending == "add" && form(target) != Some(made)) {
        return Err(format!("the engine cannot put its {outputs} outputs there").into());
    }
    Ok((Node { kind, layer, source, target, halvings: level.max(made.0) }, made))
}

impl Network {
    pub(super) fn read(bytes: &[u8]) -> Result<Self> {
        let (file, (_, header)) = (SafeTensors::deserialize(bytes)?, SafeTensors::read_metadata(bytes)?);
        let list = header.metadata().as_ref().and_then(|facts| facts.get("layers")).ok_or("it lists no layers")?;
        let (mut network, mut forms) = (Self { nodes: Vec::new(), room: Vec::new() }, Vec::new());
        for (index, line) in list.lines().enumerate() {
            let (node, made) = node(&file, index, line, &forms).map_err(|cause| format!("layer {index}: {cause}"))?;
            let input: Form = (0, node.layer.inputs / if node.kind == Kind::Descend { 4 } else { 9 });
            for (map, (level, channels)) in (index == 0).then_some((0, input)).into_iter().chain([(node.target, made)])
            {
                forms.resize(forms.len().max(map + 1), None);
                network.room.resize(forms.len(), 1);
                forms[map] = Some((level, channels));
                // A layer of a buffer has two numbers for each pixel.
                network.room[map] = network.room[map].max(channels.div_ceil(2 << (2 * level)));
            }
            network.nodes.push(node);
        }
        Ok(network)
    }
}
