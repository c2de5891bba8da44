//! Finding and ranking GPUs.

use std::fmt;

use crate::{Error, Result};

/// An allocation fails beyond this percentage of the memory that the system offers.
const MEMORY_BUDGET: u8 = 95;

/// What an adapter is, from the most wanted to the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum AdapterKind {
    /// A card with its own memory.
    Discrete,
    /// A GPU that shares the CPU's memory.
    Integrated,
    /// A virtual GPU, or one that does not say.
    Other,
    /// An emulation on the CPU, far slower than the CPU back end. It is used only when asked for.
    Software,
}

/// A GPU, as one graphics API shows it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adapter {
    /// The driver's name for it.
    pub name: String,
    /// Vulkan, Metal or Direct3D 12.
    pub api: String,
    /// What it is.
    pub kind: AdapterKind,
}

/// An adapter that may be opened.
#[derive(Debug, Clone)]
pub struct Candidate {
    pub description: Adapter,
    pub(super) adapter: wgpu::Adapter,
}

impl Candidate {
    /// One line that changes with the card and with its driver.
    pub fn identity(&self) -> String {
        let wgpu::AdapterInfo { vendor, device, driver, driver_info, .. } = self.adapter.get_info();
        format!("{self}, {vendor:04x}:{device:04x}, {driver} {driver_info}").replace(char::is_control, " ")
    }

    /// The limits to ask it for, unless it falls short of them.
    pub(super) fn limits(&self) -> Result<wgpu::Limits> {
        limits_within(&self.adapter.limits())
    }

    /// Whether it may be taken when no one has asked for a GPU.
    pub fn suits_unasked(&self) -> Result<()> {
        if self.adapter.get_info().backend == wgpu::Backend::Dx12 && !has_dxc() {
            return Err(Error::NoAdapter(
                "Direct3D's old shader compiler is too slow; put dxcompiler.dll beside the program".into(),
            ));
        }
        Ok(())
    }
}

impl fmt::Display for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.description.name, self.description.api)
    }
}

/// What the shaders use. Of all else, no more is asked than is `offered`.
fn limits_within(offered: &wgpu::Limits) -> Result<wgpu::Limits> {
    // Four layers on the largest torus.
    let largest: u32 = 128 << 20;
    let used = wgpu::Limits {
        max_bind_groups: 2,
        max_uniform_buffers_per_shader_stage: 1,
        max_uniform_buffer_binding_size: 16 << 10,
        max_dynamic_uniform_buffers_per_pipeline_layout: 1,
        min_uniform_buffer_offset_alignment: 256,
        max_storage_buffers_per_shader_stage: 8,
        max_storage_buffer_binding_size: largest.into(),
        max_buffer_size: largest.into(),
        max_compute_workgroup_storage_size: 16 << 10,
        max_compute_invocations_per_workgroup: 256,
        max_compute_workgroup_size_x: 256,
        max_compute_workgroups_per_dimension: 4096,
        ..wgpu::Limits::downlevel_defaults().or_worse_values_from(offered)
    };
    let mut lacks = Vec::new();
    used.check_limits_with_fail_fn(offered, false, |name, needed, has| {
        lacks.push(format!("{name} is {has}, where {needed} is needed"));
    });
    if lacks.is_empty() { Ok(used) } else { Err(Error::NoAdapter(lacks.join(", "))) }
}

fn descriptor() -> wgpu::InstanceDescriptor {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    // No dispatch is indirect, and checking such ones costs a shader of its own.
    descriptor.flags.remove(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL);
    // Without this, Direct3D lets the system page video memory out, and tiles would shrink only after a hard failure.
    descriptor.memory_budget_thresholds.for_resource_creation = Some(MEMORY_BUDGET);
    descriptor
}

/// Whether Direct3D has its newer compiler. Without it wgpu falls back to FXC, and does not tell.
fn has_dxc() -> bool {
    let mut descriptor = descriptor();
    let compiler = &mut descriptor.backend_options.dx12.shader_compiler;
    match compiler {
        wgpu::Dx12Compiler::Fxc => return false,
        wgpu::Dx12Compiler::Auto => *compiler = wgpu::Dx12Compiler::default_dynamic_dxc(),
        _ => return true,
    }
    descriptor.backends = wgpu::Backends::DX12;
    !pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(wgpu::Backends::DX12)).is_empty()
}

/// The GPUs of this machine that can run the shaders, best first.
pub fn adapters() -> Vec<Adapter> {
    let able = ranked().into_iter().filter(|candidate| candidate.limits().is_ok());
    able.map(|candidate| candidate.description).collect()
}

/// Those that [`adapters`] lists, and then those that fall short.
fn ranked() -> Vec<Candidate> {
    let describe = |adapter: wgpu::Adapter| {
        let info = adapter.get_info();
        let kind = match info.device_type {
            wgpu::DeviceType::DiscreteGpu => AdapterKind::Discrete,
            wgpu::DeviceType::IntegratedGpu => AdapterKind::Integrated,
            wgpu::DeviceType::Cpu => AdapterKind::Software,
            _ => AdapterKind::Other,
        };
        Candidate { description: Adapter { name: info.name, api: format!("{:?}", info.backend), kind }, adapter }
    };
    let all = pollster::block_on(wgpu::Instance::new(descriptor()).enumerate_adapters(wgpu::Backends::PRIMARY));
    let mut found: Vec<Candidate> = all.into_iter().map(describe).collect();
    found.sort_by_key(|candidate| (candidate.limits().is_err(), candidate.description.kind));
    found
}

/// False where there is surely no hardware GPU. Asking the drivers takes longer than a small estimate.
pub fn hardware_is_possible() -> bool {
    let is_gpu = |name: &str| ["dri", "nvidia", "dxg", "mali", "kgsl"].iter().any(|start| name.starts_with(start));
    !cfg!(target_os = "linux")
        || std::fs::read_dir("/dev")
            .map_or(true, |nodes| nodes.flatten().any(|node| is_gpu(&node.file_name().to_string_lossy())))
}

/// All but the emulations, best first.
pub fn hardware() -> Vec<Candidate> {
    ranked().into_iter().filter(|candidate| candidate.description.kind != AdapterKind::Software).collect()
}

/// The adapters with the number or the part of a name that is `wanted`, or else all: at least one, and the best first.
pub fn matching(wanted: Option<&str>) -> Result<Vec<Candidate>> {
    let found = ranked();
    let names: Vec<String> = found
        .iter()
        .enumerate()
        .map(|(number, candidate)| format!("{number}: {}", candidate.description.name))
        .collect();
    let suits = |(number, candidate): &(usize, Candidate)| match wanted.map(|text| (text, text.parse::<usize>())) {
        Some((_, Ok(place))) if place < names.len().max(10) => place == *number,
        Some((text, _)) => candidate.description.name.to_lowercase().contains(&text.to_lowercase()),
        None => true,
    };
    let chosen: Vec<Candidate> = found.into_iter().enumerate().filter(suits).map(|(_, candidate)| candidate).collect();
    match wanted {
        _ if !chosen.is_empty() => Ok(chosen),
        Some(text) if !names.is_empty() => {
            Err(Error::NoAdapter(format!("none matches \"{text}\" (found {})", names.join(", "))))
        }
        _ => Err(Error::NoAdapter("no Vulkan, Metal or Direct3D 12 adapter was found".into())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_limit_that_is_used_rules_an_adapter_out_and_it_is_named() {
        let modest = wgpu::Limits { max_texture_dimension_2d: 1024, max_color_attachments: 1, ..Default::default() };
        assert!(limits_within(&modest).unwrap().check_limits(&modest));
        let error = limits_within(&wgpu::Limits { max_storage_buffers_per_shader_stage: 4, ..modest }).unwrap_err();
        assert!(
            error.to_string().ends_with(": max_storage_buffers_per_shader_stage is 4, where 8 is needed"),
            "{error}"
        );
    }
}
