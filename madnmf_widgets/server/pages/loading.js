// Holds the visitor's place while the page's scripts load, and takes the notice away once they have.
{
  const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "");
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}${baseUrl}loading/${kernelId}`);
  socket.onclose = () =>
    document.getElementById("news")?.replaceChildren("The connection to the server was lost. Reload the page.");
  addEventListener("madnmf-started", () => {
    socket.close();
    document.getElementById("notice")?.remove();
    document.getElementById("rendered_cells")?.removeAttribute("aria-hidden");
  });
}
