/** Runs tasks one after another, in the order of their arrival. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(task);
    // Neither a result nor an error is kept alive, or passed on to the next task.
    this.last = result.then(ignore, ignore);
    return result;
  }
}

function ignore(): void {}
