/** For questions of which only the newest matters: `context.ask(query, latest.next())`. */
export class Latest {
  private controller?: AbortController;

  next(): AbortSignal {
    this.cancel();
    return (this.controller = new AbortController()).signal;
  }

  cancel(): void {
    this.controller?.abort();
  }
}
