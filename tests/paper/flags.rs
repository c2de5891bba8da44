//! The research flags of the real binary.

use gpudeblur::{Inference, Noise, Options, Picture, Preset, Prior};

use crate::sandbox::{Run, Sandbox};
use crate::support::{cpu, options};

const SMALL: &str = "--backend cpu --threads 1 --kernel-size 9 --light encoded";

fn with_photo() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &crate::sandbox::scene(64, 64));
    sandbox.run("blur sharp.png -o a.png --shake 6 --light encoded").ok();
    sandbox
}

/// Whatever the verdict.
#[track_caller]
fn written(run: Run) {
    assert!(matches!(run.code, Some(0 | 3)), "{}", run.stderr);
}

fn trace(sandbox: &Sandbox, name: &str) -> Vec<Vec<f32>> {
    let text = String::from_utf8(sandbox.read(name)).unwrap();
    assert_eq!(text.lines().next(), Some("level,scale,iteration,cost,noise_variance,kernel_change"));
    text.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

fn library_trace(sandbox: &Sandbox, options: &Options) -> Vec<Vec<f32>> {
    let report = cpu().estimate(&Picture::try_from(sandbox.open("a.png")).unwrap(), options).unwrap();
    let cells = |row: &gpudeblur::TraceRow| {
        vec![row.level as f32, row.scale, row.iteration as f32, row.cost, row.noise_variance, row.kernel_change]
    };
    report.trace.iter().map(cells).collect()
}

#[test]
fn each_flag_selects_its_method_and_each_method_finds_another_kernel() {
    let prior = |prior| options(|method| method.prior = prior);
    let noise = |noise| options(|method| method.noise = noise);
    let cases = [
        ("--prior jeffreys --inference vb --noise learned --preset tuned", options(|_| ())),
        ("--prior lp:0.5", prior(Prior::Lp(0.5))),
        ("--prior lp:0.8", prior(Prior::Lp(0.8))),
        ("--prior affine:30", prior(Prior::Affine(30.0, 0.0))),
        ("--prior affine:60,-2", prior(Prior::Affine(60.0, -2.0))),
        ("--prior mixture", prior(Prior::levin_mixture())),
        ("--prior mixture:0.8,9000,0.2,30", prior(Prior::Mixture(vec![(0.8, 9000.0), (0.2, 30.0)]))),
        ("--prior mixture:0.3,9000,0.7,30", prior(Prior::Mixture(vec![(0.3, 9000.0), (0.7, 30.0)]))),
        ("--inference map", options(|method| method.inference = Inference::Map)),
        ("--noise learned:3e-4", noise(Noise::Learned(Some(3e-4)))),
        ("--noise annealed", noise(Noise::Annealed(1.15, 1e-4))),
        ("--noise annealed:2", noise(Noise::Annealed(2.0, 1e-4))),
        ("--noise annealed:2,1e-3", noise(Noise::Annealed(2.0, 1e-3))),
        ("--noise fixed:2e-4", noise(Noise::Fixed(2e-4))),
        ("--preset literal", options(|method| method.preset = Preset::Literal)),
    ];
    let sandbox = with_photo();
    let mut kernels = Vec::new();
    for (flags, options) in cases {
        written(sandbox.run(&format!("estimate a.png -o found.csv --trace t.csv --overwrite {SMALL} {flags}")));
        assert!(trace(&sandbox, "t.csv") == library_trace(&sandbox, &options), "{flags}");
        assert!(!kernels.contains(&sandbox.read("found.csv")), "{flags}");
        kernels.push(sandbox.read("found.csv"));
    }
}

#[test]
fn the_default_command_takes_them_too_and_traces_a_batch_into_a_folder() {
    let sandbox = with_photo();
    written(sandbox.run(&format!("a.png sharp.png -o out --trace traces --prior lp:0.5 {SMALL}")));
    assert_eq!(sandbox.list("traces"), ["a-trace.csv", "sharp-trace.csv"]);
    let expected = library_trace(&sandbox, &options(|method| method.prior = Prior::Lp(0.5)));
    assert!(!expected.is_empty() && trace(&sandbox, "traces/a-trace.csv") == expected);
}

#[test]
fn a_trace_replaces_no_file_unasked() {
    let sandbox = with_photo();
    sandbox.write("t.csv", "mine");
    sandbox.run(&format!("estimate a.png --trace t.csv {SMALL}")).fails("t.csv exists");
    sandbox.run(&format!("estimate a.png -o same.csv --trace same.csv {SMALL}")).fails("both named");
    assert_eq!(sandbox.read("t.csv"), b"mine");
}

#[test]
fn nonsense_is_refused_by_name() {
    let sandbox = Sandbox::with(&["a.png"]);
    let before = sandbox.list(".");
    let wrong = [
        ("--prior lp:0", "exponent p"),
        ("--prior lp:-1", "exponent p"),
        ("--prior lp:2.5", "exponent p"),
        ("--prior lp:nan", "exponent p"),
        ("--prior lp:half", "\"half\" is not a number"),
        ("--prior lp", "lp:P"),
        ("--prior cauchy", "give jeffreys"),
        ("--prior affine:-1", "slope a"),
        ("--prior affine:1,inf", "offset b"),
        ("--prior mixture:-0.5,10", "weights"),
        ("--prior mixture:0.5,0", "inverse variances"),
        ("--prior mixture:0.5,10,0.5", "for each Gaussian"),
        ("--prior mixture:1,1,1,2,1,3,1,4,1,5", "1 to 4 Gaussians"),
        ("--noise annealed:1", "β"),
        ("--noise annealed:1.15,0", "noise floor"),
        ("--noise learned:-1", "d/n"),
        ("--noise fixed:0", "λ"),
        ("--noise 0.01", "fixed:VARIANCE"),
        ("--inference em", "vb, map"),
        ("--preset fast", "tuned, literal"),
        ("--trace t.png", ".csv"),
    ];
    for (flags, name) in wrong {
        for command in ["", "estimate"] {
            let flag = flags.split(' ').next().unwrap();
            sandbox.run(&format!("{command} a.png --backend cpu {flags}")).exits(2).says(flag).says(name);
        }
    }
    sandbox.run("a.png --backend cpu --kernel k.csv --prior mixture").exits(2).says("cannot be used with");
    assert_eq!(sandbox.list("."), before);
}
