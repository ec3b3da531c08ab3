// Draws a figure in the page's own text colour. The dashboard and the report share it.

function saveButton(Plotly, format, icon) {
  const name = `Download as ${format.toUpperCase()}`;
  const click = (element) => {
    // On paper, whatever the page's theme.
    const font = { ...element.layout.font, color: "#222" };
    const layout = { ...element.layout, font, paper_bgcolor: "white" };
    const filename = layout.title.text.toLowerCase().replace(/[^a-z0-9]+/g, "-").slice(0, 60);
    const size = { width: element.clientWidth, height: element.clientHeight };
    const scale = format === "png" ? 3 : 1;
    Plotly.downloadImage({ data: element.data, layout }, { format, filename, scale, ...size });
  };
  return { name, title: name, icon, click };
}

let config;

function drawFigure(Plotly, element, figure) {
  // One object for all calls: a new one would make Plotly redraw from scratch.
  config ??= {
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    typesetMath: false,
    modeBarButtons: [
      [saveButton(Plotly, "png", Plotly.Icons.camera), saveButton(Plotly, "svg", Plotly.Icons.disk)],
      ["zoom2d", "pan2d", "resetScale2d"],
    ],
  };
  const layout = {
    ...figure.layout,
    font: { ...figure.layout.font, color: getComputedStyle(element).color },
    modebar: { bgcolor: "rgba(0,0,0,0)", color: "#999", activecolor: "#0072B2", orientation: "v" },
    width: element.clientWidth,
    height: element.clientHeight,
  };
  return Plotly.react(element, figure.data, layout, config);
}
