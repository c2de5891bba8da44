// Requests to the program, and its one long job.

const CANCELLED = 409;
const WOULD_LOSE = 412;
const POLL_MS = 150;

/** Only `regions` has several values. */
export function address(route, { regions = [], ...parameters }) {
  const pairs = [...Object.entries(parameters), ...regions.map((region) => ["regions", region])];
  return `${route}?${new URLSearchParams(pairs.filter(([, value]) => value != null))}`;
}

/** The response, or an error that says why there is none. */
export async function ask(method, route, parameters = {}, { body, signal, keepalive } = {}) {
  const response = await fetch(address(route, parameters), { method, body, signal, keepalive }).catch(() => {
    if (signal?.aborted) throw Object.assign(new Error("cancelled"), { cancelled: true });
    throw new Error(body ? "the file could not be sent: it has moved, or gpudeblur has ended" : "gpudeblur has ended");
  });
  if (!response.ok) {
    const kind = { cancelled: response.status === CANCELLED, wouldLose: response.status === WOULD_LOSE };
    throw Object.assign(new Error((await response.json()).error), kind);
  }
  return response;
}

export const askJson = async (...request) => (await ask(...request)).json();

export const askPicture = async (route, parameters) =>
  createImageBitmap(await (await ask("GET", route, parameters)).blob());

const pause = () => new Promise((resolve) => setTimeout(resolve, POLL_MS));

/** Runs one job at a time. A job has ended, and its outcome has been dealt with, before the next begins. */
export class Jobs {
  /** {ended, firm, aborter, done} */
  #running = null;
  #turn = 0;

  constructor({ onProgress, onError }) {
    Object.assign(this, { onProgress, onError });
  }

  /**
   * Stops the job that runs and any that waits. A firm one is waited for, unless this is `insisting`. Says whether no
   * other has been asked for since.
   */
  async cancel({ insisting = false } = {}) {
    const turn = ++this.#turn;
    // A cancellation can overtake the request that it is meant for, so it is repeated.
    while (this.#running && turn === this.#turn) {
      const { ended, firm, aborter } = this.#running;
      if (insisting || !firm) {
        aborter.abort();
        this.cancelling = ask("POST", "cancel").catch(() => {});
        await this.cancelling;
      }
      await Promise.race([ended, pause()]);
    }
    await this.cancelling;
    return turn === this.#turn;
  }

  /** Says whether `work`, which is given a signal of its cancellation, succeeded and is still wanted. */
  async run(label, work) {
    return (await this.cancel()) && this.#start(label, work, false);
  }

  /** The same for a job that others wait for. It cancels none, and takes over the progress of the one that runs. */
  async runFirmly(label, work) {
    this.#turn++;
    return this.#start(label, async (signal) => void (await this.cancelling, await work(signal)), true);
  }

  async #start(label, work, firm) {
    const turn = this.#turn;
    const job = { firm, aborter: new AbortController(), done: this.#running?.done ?? null };
    this.#running = job;
    this.onProgress(label, job.done);
    const outcome = work(job.aborter.signal).then(() => true, (error) => void (error.cancelled || this.onError(error)));
    job.ended = outcome.finally(() => {
      if (this.#running !== job) return;
      this.#running = null;
      this.onProgress(null, null);
    });
    this.#follow(label, job);
    return Boolean(await job.ended) && turn === this.#turn;
  }

  async #follow(label, job) {
    for (await pause(); this.#running === job; await pause()) {
      const { done } = await askJson("GET", "progress").catch(() => ({}));
      // A stage that is done again starts its count again.
      if (done != null) job.done = Math.max(job.done, done);
      if (this.#running === job) this.onProgress(label, job.done);
    }
  }
}
