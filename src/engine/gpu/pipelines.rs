//! Pipelines and bind groups, each made once.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::command::{Slot, Slots};
use super::shaders::{ALL, Shader};

#[derive(Debug)]
pub struct Pipelines {
    device: wgpu::Device,
    common_layout: wgpu::BindGroupLayout,
    /// The buffers that every shader binds.
    pub common: wgpu::BindGroup,
    pipelines: HashMap<&'static str, wgpu::ComputePipeline>,
    groups: HashMap<(&'static str, Slots), wgpu::BindGroup>,
}

impl Pipelines {
    /// The first of the `common` buffers is bound at an offset that changes.
    pub fn new(device: &wgpu::Device, common: &[(wgpu::BufferBinding<'_>, wgpu::BufferBindingType)]) -> Self {
        let common_layout = layout(device, common.iter().enumerate().map(|(index, (_, kind))| (*kind, index == 0)));
        let common = bind(device, &common_layout, common.iter().map(|(binding, _)| binding.clone()));
        Self { device: device.clone(), common_layout, common, pipelines: HashMap::new(), groups: HashMap::new() }
    }

    pub fn compile_all(&mut self, stop: &AtomicBool) {
        let wanted = ALL.par_iter().filter(|_| !stop.load(Ordering::Relaxed));
        let (device, common) = (&self.device, &self.common_layout);
        self.pipelines.par_extend(wanted.map(|shader| (shader.name, compile(device, common, shader))));
    }

    /// The pipeline of `shader`, and its bind group for `slots`.
    pub fn get<'a>(
        &mut self,
        shader: &Shader,
        slots: Slots,
        buffer: impl Fn(Slot) -> &'a wgpu::Buffer,
    ) -> (wgpu::ComputePipeline, wgpu::BindGroup) {
        let device = &self.device;
        let pipeline =
            self.pipelines.entry(shader.name).or_insert_with(|| compile(device, &self.common_layout, shader));
        let group = self.groups.entry((shader.name, slots)).or_insert_with(|| {
            let buffers = shader.reads_only().zip(slots).map(|(_, slot)| buffer(slot).as_entire_buffer_binding());
            bind(device, &pipeline.get_bind_group_layout(1), buffers)
        });
        (pipeline.clone(), group.clone())
    }

    /// Drops the bind groups of a buffer that is gone.
    pub fn forget(&mut self, slot: Slot) {
        self.groups.retain(|(_, slots), _| !slots.contains(&slot));
    }
}

fn layout(
    device: &wgpu::Device,
    kinds: impl Iterator<Item = (wgpu::BufferBindingType, bool)>,
) -> wgpu::BindGroupLayout {
    let entry = |(binding, (ty, has_dynamic_offset))| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None },
        count: None,
    };
    let entries: Vec<wgpu::BindGroupLayoutEntry> = (0..).zip(kinds).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

fn bind<'a>(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    buffers: impl Iterator<Item = wgpu::BufferBinding<'a>>,
) -> wgpu::BindGroup {
    let entry = |(binding, buffer)| wgpu::BindGroupEntry { binding, resource: wgpu::BindingResource::Buffer(buffer) };
    let entries: Vec<wgpu::BindGroupEntry<'_>> = (0..).zip(buffers).map(entry).collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}

/// Without wgpu's counter in every loop, which keeps a driver from unrolling it. Indices are still checked.
#[allow(unsafe_code)]
fn module(device: &wgpu::Device, shader: &Shader) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(shader.text().into());
    let checks = wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
    // SAFETY: every loop ends. Each counts to a constant or to a size that the host gives, and none waits for a value in a buffer.
    unsafe {
        device.create_shader_module_trusted(wgpu::ShaderModuleDescriptor { label: Some(shader.name), source }, checks)
    }
}

fn compile(device: &wgpu::Device, common: &wgpu::BindGroupLayout, shader: &Shader) -> wgpu::ComputePipeline {
    let kinds = shader.reads_only().map(|read_only| (wgpu::BufferBindingType::Storage { read_only }, false));
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: &[Some(common), Some(&layout(device, kinds))],
        immediate_size: 0,
    });
    let label = Some(shader.name);
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: Some(&layout),
        module: &module(device, shader),
        entry_point: Some("main"),
        // Every shader fills its workgroup memory before it reads it.
        compilation_options: wgpu::PipelineCompilationOptions {
            zero_initialize_workgroup_memory: false,
            ..Default::default()
        },
        cache: None,
    })
}
