/** The states to go back and forward to. */

const MOST = 200;

export class UndoStack<T> {
  private readonly past: T[] = [];
  private future: T[] = [];

  get canUndo(): boolean {
    return this.past.length > 0;
  }

  get canRedo(): boolean {
    return this.future.length > 0;
  }

  /** Notes the state that is about to change. */
  push(present: T): void {
    if (this.past.push(present) > MOST) this.past.shift();
    this.future = [];
  }

  undo(present: T): T | undefined {
    if (this.canUndo) this.future.push(present);
    return this.past.pop();
  }

  redo(present: T): T | undefined {
    if (this.canRedo) this.past.push(present);
    return this.future.pop();
  }
}
