import {
  type Answer,
  type Assets,
  type Note,
  type Order,
  outputOf,
  type Tasks,
  type WorkerKit,
} from "./messages.js";

interface Job {
  order: Order;
  settle: (answer: Answer) => void;
  note: (note: Note) => void;
}

/** A new worker starts cold, so a task that nobody wants any more gets this long to end before its worker is replaced. */
const GRACE_MILLISECONDS = 1000;

/** Web Workers that take tasks first come, first served. */
export class WorkerPool<Offered extends Tasks> {
  readonly #scriptUrl: string;
  readonly #assets: Assets;
  /** Each worker, and the job that it is busy with. */
  readonly #workers = new Map<Worker, Job | undefined>();
  readonly #waiting = new Set<Job>();
  #size = 1;

  constructor({ script, assets }: WorkerKit) {
    this.#scriptUrl = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
    this.#assets = assets;
  }

  /** Starts or ends workers until there are `size`. A busy one finishes its task first. */
  resize(size: number): void {
    this.#size = size;
    while (this.#workers.size < size) this.#start();
    this.#dispatch();
  }

  /** Rejects as soon as `signal` is aborted. */
  async run<Name extends keyof Offered & string>(
    name: Name,
    input: Parameters<Offered[Name]>[0],
    signal?: AbortSignal,
    onShare?: (share: number) => void,
  ): Promise<Awaited<ReturnType<Offered[Name]>>> {
    signal?.throwIfAborted();
    const answer = await new Promise<Answer>((resolve) => {
      const drop = () => {
        resolve({ error: signal?.reason });
        if (!this.#waiting.delete(job)) setTimeout(() => this.#interrupt(job), GRACE_MILLISECONDS);
      };
      const settle = (answer: Answer) => {
        signal?.removeEventListener("abort", drop);
        resolve(answer);
      };
      const note = ({ share }: Note) => {
        try {
          if (!signal?.aborted) onShare?.(share);
        } catch (error) {
          settle({ error });
        }
      };
      const job = { order: { name, input }, settle, note };
      signal?.addEventListener("abort", drop);
      this.#waiting.add(job);
      this.#dispatch();
    });
    return outputOf(answer) as Awaited<ReturnType<Offered[Name]>>;
  }

  #dispatch(): void {
    for (const [worker, busyWith] of this.#workers) {
      if (!busyWith && this.#workers.size > this.#size) this.#end(worker);
    }
    for (const job of this.#waiting) {
      const idle = [...this.#workers].find(([, busyWith]) => !busyWith)?.[0];
      if (!idle && this.#workers.size >= this.#size) return;
      this.#waiting.delete(job);
      try {
        const worker = idle ?? this.#start();
        worker.postMessage(job.order);
        this.#workers.set(worker, job);
      } catch (error) {
        job.settle({ error });
      }
    }
  }

  #start(): Worker {
    const worker = new Worker(this.#scriptUrl);
    this.#workers.set(worker, undefined);
    worker.postMessage({ assets: this.#assets } satisfies Order);
    worker.onmessage = ({ data }: MessageEvent<Answer | Note>) => {
      if (!this.#workers.has(worker)) return;
      if ("share" in data) return this.#workers.get(worker)?.note(data);
      this.#workers.get(worker)?.settle(data);
      this.#workers.set(worker, undefined);
      this.#dispatch();
    };
    worker.onerror = worker.onmessageerror = (event: Event) => {
      const cause =
        (event as ErrorEvent).message ?? "it may lack memory, or the page may forbid blob: workers";
      this.#workers.get(worker)?.settle({ error: new Error(`a worker failed: ${cause}`) });
      this.#end(worker);
      this.#dispatch();
    };
    return worker;
  }

  #interrupt(job: Job): void {
    for (const [worker, busyWith] of this.#workers) if (busyWith === job) this.#end(worker);
    this.#dispatch();
  }

  #end(worker: Worker): void {
    worker.terminate();
    this.#workers.delete(worker);
  }
}
