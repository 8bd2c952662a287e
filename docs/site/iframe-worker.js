// The theme searches in a Worker, which browsers refuse to a page opened from disk. A hidden frame stands in.
// The theme's offline plugin would fetch such a script from another host, unless it sees this file's name.

class FrameWorker extends EventTarget {
  constructor(src) {
    super();
    const frame = document.body.appendChild(Object.assign(document.createElement("iframe"), { hidden: true }));
    this.scope = frame.contentWindow;
    this.scope.postMessage = (data) => this.dispatchEvent(new MessageEvent("message", { data }));
    this.loaded = new Promise((onload) => {
      this.scope.document.head.append(Object.assign(document.createElement("script"), { src, onload }));
    });
  }

  async postMessage(data) {
    await this.loaded;
    this.scope.dispatchEvent(new MessageEvent("message", { data }));
  }
}

if (location.protocol === "file:") window.Worker = FrameWorker;
