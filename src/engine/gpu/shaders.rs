//! The shaders, compiled into the binary, and what they are given.

/// A compute shader with the parts that it includes.
#[derive(Debug)]
pub struct Shader {
    pub name: &'static str,
    source: &'static str,
}

impl Shader {
    fn declarations(&self) -> impl Iterator<Item = &'static str> {
        self.source.lines().filter(|line| line.starts_with("@group(1)"))
    }

    /// For each buffer of its own, in order, whether it is only read.
    pub fn reads_only(&self) -> impl Iterator<Item = bool> {
        self.declarations().map(|line| line.contains("<storage, read>"))
    }

    /// The source as it is compiled. It is written as if a lane had its buffers to itself, so here each index into one is
    /// moved to where the lane's part starts.
    pub fn text(&self) -> String {
        let mut starts = Vec::new();
        for (binding, line) in self.declarations().enumerate() {
            let (head, element) = line.split_once(": array<").expect("a buffer is an array");
            let bytes = if element.starts_with("vec4") {
                16
            } else if element.starts_with("vec2") {
                8
            } else {
                4
            };
            let start = format!("lane.starts[{}][{}] / {bytes}u", binding / 4, binding % 4);
            starts.push((head.rsplit(' ').next().unwrap_or(head), start));
        }
        let moved = |piece: &str| {
            let name = piece.trim_end_matches('[').rsplit(|c: char| !(c.is_alphanumeric() || "_.".contains(c))).next();
            starts
                .iter()
                .find(|start| Some(start.0) == name)
                .map_or(piece.into(), |start| format!("{piece}{} + ", start.1))
        };
        self.source.split_inclusive('[').map(moved).collect()
    }
}

macro_rules! shaders {
    ($($constant:ident: $name:literal $(+ $part:literal)*,)*) => {
        $(pub const $constant: &Shader = &Shader {
            name: $name,
            source: concat!(
                include_str!("../../../shaders/include/torus.wgsl"),
                $(include_str!(concat!("../../../shaders/include/", $part, ".wgsl")),)*
                include_str!(concat!("../../../shaders/", $name, ".wgsl")),
            ),
        };)*

        pub const ALL: &[&Shader] = &[$($constant),*];
    };
}

shaders! {
    ADVANCE: "advance" + "fft" + "reduce" + "prior",
    ASCEND: "layers/ascend" + "layer" + "halves",
    BEGIN: "begin" + "speck",
    BLEND: "blend",
    BLOCKS: "blocks",
    BRIGHTNESS: "brightness",
    COLUMN_FFT: "column_fft" + "fft",
    CONVOLVE: "layers/convolve" + "layer" + "halves",
    CONFINE: "confine" + "opponent" + "lab",
    CURVATURE: "curvature" + "fft" + "reduce" + "curl",
    DATA_GRADIENT: "data_gradient" + "fft" + "curl",
    DESCEND: "layers/descend" + "layer" + "halves",
    DIFFERENCES: "differences" + "sweep" + "reduce",
    DOUBLE: "double" + "doubled",
    DOWNLOAD: "layers/download",
    EDGES: "step/edges" + "sweep" + "reduce" + "step" + "halves",
    FEATURES: "step/features" + "step" + "halves",
    FILTER: "filter" + "fft" + "reduce",
    FIT: "fit" + "fft" + "opponent",
    FREQUENCY_WEIGHTS: "frequency_weights" + "sweep" + "reduce",
    GATHER: "gather",
    GREY: "grey" + "doubled",
    HALVE: "halve",
    HANDOVER: "handover" + "opponent" + "perceptual",
    HEAD: "head" + "layer" + "halves",
    INVERSE_COLUMN_FFT: "inverse_column_fft" + "fft" + "columns",
    INVERT: "invert",
    LOAD: "load" + "tone" + "pixels",
    LUMINANCE: "luminance" + "tone" + "pixels",
    MARK: "mark",
    MISFIT: "misfit" + "opponent",
    MISMATCH: "step/mismatch" + "step" + "halves",
    MULTIPLY: "multiply" + "fft" + "columns",
    PALETTE: "palette" + "opponent" + "lab",
    PLACE: "place" + "fft",
    POOL: "layers/pool" + "layer" + "halves",
    POSTERIOR: "posterior" + "sweep" + "reduce" + "prior",
    PRODUCT: "product" + "fft",
    QUOTIENT: "quotient",
    RATIO: "ratio" + "fft" + "columns",
    REPORT: "report" + "sweep" + "reduce",
    RESAMPLE: "resample",
    RESIDUAL: "residual" + "fft" + "reduce",
    RETARGET: "retarget" + "opponent",
    ROW_FFT: "row_fft" + "fft" + "reduce",
    SHRINK: "shrink",
    SLOPES: "step/slopes" + "sweep" + "reduce" + "step",
    SOLVE: "solve" + "fft",
    SPREAD: "spread" + "fft",
    STACK: "stack",
    STEM: "stem" + "layer" + "halves",
    STORE: "store" + "tone" + "opponent" + "perceptual",
    STRIKE: "strike" + "speck",
    STRUCTURE_TENSOR: "structure_tensor",
    TINT: "tint" + "doubled" + "opponent" + "perceptual",
    TOTAL: "total" + "sweep" + "reduce",
    UPLOAD: "layers/upload" + "halves",
    WARP: "warp" + "tone" + "pixels",
    WINDOW: "window" + "fft",
}

/// One member of a shader's `Params`.
#[derive(Debug, Clone, Copy)]
pub enum Word {
    Whole(u32),
    Real(f32),
}

impl Word {
    pub fn bits(self) -> u32 {
        match self {
            Self::Whole(value) => value,
            Self::Real(value) => value.to_bits(),
        }
    }
}

impl From<usize> for Word {
    fn from(value: usize) -> Self {
        Self::Whole(value as u32)
    }
}

impl From<bool> for Word {
    fn from(value: bool) -> Self {
        Self::Whole(value.into())
    }
}

impl From<f32> for Word {
    fn from(value: f32) -> Self {
        Self::Real(value)
    }
}

pub type Params = [(&'static str, Word)];

/// The members of a shader's `Params`, by name and in order. Under test, every dispatch checks them against the shader.
macro_rules! params {
    ($($name:ident $(: $value:expr)?),* $(,)?) => {
        [$((stringify!($name), $crate::engine::gpu::shaders::Word::from(params!(@value $name $($value)?)))),*]
    };
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
}
pub(crate) use params;

#[cfg(test)]
pub mod tests {
    use std::collections::HashMap;
    use std::sync::LazyLock;

    use naga::back::{hlsl, msl, spv};
    use naga::valid::{Capabilities, ValidationFlags, Validator};

    use super::*;

    static MODULES: LazyLock<HashMap<&str, naga::Module>> = LazyLock::new(|| {
        let parse = |shader: &Shader| {
            naga::front::wgsl::parse_str(&shader.text())
                .unwrap_or_else(|error| panic!("{}: {}", shader.name, error.emit_to_string(&shader.text())))
        };
        ALL.iter().map(|shader| (shader.name, parse(shader))).collect()
    });

    pub fn assert_layout(shader: &Shader, params: &Params) {
        let module = &MODULES[shader.name];
        let (_, layout) = module.types.iter().find(|(_, kind)| kind.name.as_deref() == Some("Params")).unwrap();
        let naga::TypeInner::Struct { members, .. } = &layout.inner else { panic!("Params is no struct") };
        let declared = members.iter().map(|member| {
            (member.name.as_deref().unwrap(), member.offset as usize, module.types[member.ty].inner.scalar().unwrap())
        });
        let given = params.iter().enumerate().map(|(index, (name, word))| {
            (*name, 4 * index, if matches!(word, Word::Real(_)) { naga::Scalar::F32 } else { naga::Scalar::U32 })
        });
        assert_eq!(declared.collect::<Vec<_>>(), given.collect::<Vec<_>>(), "{}", shader.name);
    }

    /// The stores in `block` that pick a part of a vector or a matrix by a run-time index.
    fn indexed_stores(block: &naga::Block, picks: &dyn Fn(naga::Handle<naga::Expression>) -> bool) -> usize {
        let within = |block| indexed_stores(block, picks);
        let count = |statement| match statement {
            &naga::Statement::Store { pointer, .. } => usize::from(picks(pointer)),
            naga::Statement::Block(block) => within(block),
            naga::Statement::If { accept, reject, .. } => within(accept) + within(reject),
            naga::Statement::Loop { body, continuing, .. } => within(body) + within(continuing),
            naga::Statement::Switch { cases, .. } => cases.iter().map(|case| within(&case.body)).sum(),
            _ => 0,
        };
        block.iter().map(count).sum()
    }

    fn indexed_stores_in(module: &naga::Module) -> usize {
        use naga::{Expression, TypeInner};
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(module).unwrap();
        let plain = module.functions.iter().map(|(handle, function)| (function, &info[handle]));
        let entries =
            module.entry_points.iter().enumerate().map(|(at, entry)| (&entry.function, info.get_entry_point(at)));
        let count = |(function, info): (&naga::Function, &naga::valid::FunctionInfo)| {
            indexed_stores(&function.body, &|mut pointer| loop {
                pointer = match function.expressions[pointer] {
                    Expression::AccessIndex { base, .. } => base,
                    Expression::Access { base, .. } => match *info[base].ty.inner_with(&module.types) {
                        TypeInner::Pointer { base: whole, .. }
                            if matches!(module.types[whole].inner, TypeInner::Array { .. }) =>
                        {
                            base
                        }
                        _ => return true,
                    },
                    _ => return false,
                }
            })
        };
        plain.chain(entries).map(count).sum()
    }

    /// Direct3D's old compiler, FXC, refuses such a shader.
    #[test]
    fn no_shader_writes_to_a_vector_or_a_matrix_by_a_run_time_index() {
        for (statement, count) in [("v[i] = 1.0", 1), ("m[i].x += 1.0", 1), ("m[1][i] = 1.0", 1), ("a[i].x = v[i]", 0)]
        {
            let variables = "var v: vec2f; var m: mat2x2f; var a: array<vec2f, 2>;";
            let source = format!("fn f(i: u32) {{ {variables} for (; i < 2u;) {{ if i > 0u {{ {statement}; }} }} }}");
            assert_eq!(indexed_stores_in(&naga::front::wgsl::parse_str(&source).unwrap()), count, "{statement}");
        }
        for shader in ALL {
            assert_eq!(indexed_stores_in(&MODULES[shader.name]), 0, "{}", shader.name);
        }
    }

    #[test]
    fn every_shader_translates_to_spirv_msl_and_hlsl() {
        for shader in ALL {
            let module = &MODULES[shader.name];
            let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
                .validate(module)
                .unwrap_or_else(|error| panic!("{}: {}", shader.name, error.emit_to_string(&shader.text())));
            assert!(!spv::write_vec(module, &info, &spv::Options::default(), None).unwrap().is_empty());
            let options = msl::Options { lang_version: (2, 0), ..Default::default() };
            let (metal, _) = msl::write_string(module, &info, &options, &msl::PipelineOptions::default()).unwrap();
            assert!(metal.contains("kernel void"), "{}", shader.name);
            let (mut direct, options, entry) = (String::new(), hlsl::Options::default(), Default::default());
            hlsl::Writer::new(&mut direct, &options, &entry).write(module, &info, None).unwrap();
            assert!(direct.contains("numthreads"), "{}", shader.name);
        }
    }
}
