"""Deblurs a folder on a Dask cluster: `python cluster.py PHOTOS OUT [SCHEDULER]`. Run it again to resume.

Every worker needs gpudeblur, and both folders at the same path. A job uses every core, so start one worker with one
thread on each machine: `dask worker SCHEDULER --nthreads 1`. With no scheduler, this machine does the work.
"""

import sys
from pathlib import Path

import gpudeblur
from dask.distributed import Client, as_completed

# Each with the extension of its result.
KINDS: dict[str, str] = {".jpg": "", ".jpeg": "", ".png": "", ".tif": "", ".tiff": "", ".heic": ".jpg", ".dng": ".tif"}


def deblur(photo: Path, result: Path) -> str:
    result.parent.mkdir(parents=True, exist_ok=True)
    # A file gets its name only once it is whole, so one that is there is done.
    return gpudeblur.deblur_file(photo, result, overwrite=True).verdict


def main(photos: Path, out: Path, scheduler: str | None) -> int:
    found = [path for path in sorted(photos.rglob("*")) if path.suffix.lower() in KINDS and out not in path.parents]
    results = {photo: out / f"{photo.relative_to(photos)}{KINDS[photo.suffix.lower()]}" for photo in found}
    failures = 0
    with (
        Client(scheduler) if scheduler else Client(n_workers=1, threads_per_worker=1, dashboard_address=None) as client
    ):
        jobs = {client.submit(deblur, photo, result): photo for photo, result in results.items() if not result.exists()}
        for job in as_completed(jobs):
            failures += job.status != "finished"
            print(f"{jobs[job]}: {job.exception() or job.result()}")
    return 1 if failures else 0


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), (sys.argv[3:] or [""])[0] or None))
