import { type ResourceLimits, type Transferable, Worker } from "node:worker_threads";
import { errorOf, failureOf, type Order, type Reply } from "./messages.js";
import { Stopwatch } from "./stopwatch.js";

interface PoolOptions {
  /** The most that are started. */
  threads: number;
  tasksPerThread?: number;
  resourceLimits?: ResourceLimits;
}

export interface TaskOptions<Note> {
  /** Rejects the task at once with its reason, and ends the thread that has it. */
  signal?: AbortSignal;
  transfer?: Transferable[];
  /** If it throws, the task ends as by an abort. */
  onNote?: (note: Note) => void;
}

interface Task extends TaskOptions<never> {
  order: Order;
  begin: () => void;
  resolve: (output: unknown) => void;
  reject: (error: unknown) => void;
}

/** Idle threads stay this long for the next picture, then give their memory back. They never hold the process open. */
const IDLE_MILLISECONDS = 5000;

/**
 * Runs tasks, first come first served, on threads that start as they are needed. A thread that dies in any way fails
 * its own tasks and no other. (tinypool leaves them hanging when a thread exits, and throws an idle one's error.)
 */
export class ThreadPool {
  readonly #script: string;
  readonly #options: PoolOptions;
  readonly #threads = new Map<Worker, Map<number, Task>>();
  readonly #waiting = new Set<Task>();
  #lastId = 0;
  #holds = 0;
  #closing: NodeJS.Timeout | undefined;

  /** `script` is the path of a module that calls `serve`. */
  constructor(script: string, options: PoolOptions) {
    this.#script = script;
    this.#options = options;
  }

  async run<Output, Note = never>(
    name: string,
    input: unknown,
    options: TaskOptions<Note> = {},
  ): Promise<Output> {
    const { signal } = options;
    signal?.throwIfAborted();
    const release = this.hold();
    const watch = Stopwatch.current();
    let hasBegun = false;
    const begin = () => {
      hasBegun = true;
      watch?.count({ waiting: -1, running: 1 });
    };
    watch?.count({ waiting: 1 });
    let task: Task;
    const abort = () => this.#cancel(task, signal?.reason);
    try {
      return (await new Promise<unknown>((resolve, reject) => {
        task = { ...options, order: { id: ++this.#lastId, name, input }, begin, resolve, reject };
        signal?.addEventListener("abort", abort);
        this.#waiting.add(task);
        this.#dispatch();
      })) as Output;
    } finally {
      signal?.removeEventListener("abort", abort);
      watch?.count(hasBegun ? { running: -1 } : { waiting: -1 });
      release();
    }
  }

  /** Keeps idle threads until the returned function is called, and sees that `ready` of them are started. */
  hold(ready = 0): () => void {
    while (this.#threads.size < Math.min(ready, this.#options.threads)) this.#start();
    this.#holds++;
    clearTimeout(this.#closing);
    return () => {
      if (--this.#holds === 0) this.#closing = setTimeout(() => this.close(), IDLE_MILLISECONDS).unref();
    };
  }

  /** Ends the threads. A later task starts new ones. */
  close(): void {
    for (const worker of [...this.#threads.keys()]) this.#end(worker, "it was closed");
  }

  #dispatch(): void {
    const { threads, tasksPerThread = 1 } = this.#options;
    for (const task of this.#waiting) {
      const free = [...this.#threads].find(([, tasks]) => tasks.size < tasksPerThread)?.[0];
      if (!free && this.#threads.size >= threads) return;
      this.#waiting.delete(task);
      // Its own listener, still to be called, rejects it.
      if (task.signal?.aborted) continue;
      try {
        const worker = free ?? this.#start();
        worker.postMessage(task.order, task.transfer);
        // The thread has its own copy.
        task.order.input = undefined;
        this.#threads.get(worker)?.set(task.order.id, task);
        worker.ref();
        task.begin();
      } catch (error) {
        task.reject(errorOf(failureOf(error)));
      }
    }
  }

  #start(): Worker {
    const worker = new Worker(this.#script, {
      // The caller's flags, such as --input-type, may not suit a worker.
      execArgv: [],
      resourceLimits: this.#options.resourceLimits,
    });
    worker.on("message", (reply) => this.#receive(worker, reply));
    worker.on("error", (error) => this.#end(worker, error));
    worker.on("exit", (code) => this.#end(worker, `it exited with code ${code}`));
    worker.unref();
    this.#threads.set(worker, new Map());
    return worker;
  }

  #receive(worker: Worker, reply: Reply): void {
    const tasks = this.#threads.get(worker);
    const task = tasks?.get(reply.id);
    if (!tasks || !task) return;
    if ("note" in reply) {
      try {
        task.onNote?.(reply.note as never);
      } catch (error) {
        this.#cancel(task, error);
      }
      return;
    }
    tasks.delete(reply.id);
    if ("output" in reply) task.resolve(reply.output);
    else task.reject(errorOf(reply.failure));
    if (tasks.size === 0) {
      worker.unref();
      // After a fault that nobody foresaw, such as a trap in a kernel, its memory cannot be trusted.
      if ("failure" in reply && reply.failure.code === "WORKER_FAILED") this.#end(worker, undefined);
    }
    this.#dispatch();
  }

  #cancel(task: Task, reason: unknown): void {
    task.reject(reason);
    this.#waiting.delete(task);
    const running = [...this.#threads].find(([, tasks]) => tasks.has(task.order.id));
    if (running) this.#end(running[0], "another of its tasks was aborted");
  }

  #end(worker: Worker, cause: unknown): void {
    const tasks = this.#threads.get(worker);
    if (!tasks) return;
    this.#threads.delete(worker);
    void worker.terminate();
    for (const task of tasks.values()) task.reject(errorOf(failureOf(cause)));
    this.#dispatch();
  }
}
