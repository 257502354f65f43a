// A page that was opened from a file may start no worker, and the search needs one. This runs it in a hidden frame.
// The theme would fetch such a script from the internet, unless one has "iframe-worker" in its name.
if (location.protocol === "file:") {
  window.Worker = class extends EventTarget {
    constructor(address) {
      super();
      this.frame = document.createElement("iframe");
      this.frame.hidden = true;
      this.frame.srcdoc =
        '<script>window.postMessage = (data) => parent.postMessage(data, "*")</script>' +
        `<script src="${new URL(address, location.href).href}"></script>`;
      this.loaded = new Promise((resolve) => this.frame.addEventListener("load", resolve));
      addEventListener("message", ({ source, data }) => {
        if (source === this.frame.contentWindow) this.dispatchEvent(new MessageEvent("message", { data }));
      });
      document.body.append(this.frame);
    }

    postMessage(data) {
      this.loaded.then(() => this.frame.contentWindow.dispatchEvent(new MessageEvent("message", { data })));
    }
  };
}
