// The types that the page's scripts share. Of each library, only what we use is described.

/** Data that Python or a library shapes. */
// biome-ignore lint/suspicious/noExplicitAny: the one way out of the type check
type Json = any;

// anywidget

interface Model {
  get(trait: string): Json;
  set(trait: string, value: unknown): void;
  save_changes(): void;
  send(message: object, callbacks?: undefined, buffers?: ArrayBuffer[]): void;
  on(event: "msg:custom", handle: (message: Json, buffers: DataView<ArrayBuffer>[]) => void): void;
  on(event: "change" | `change:${string}`, handle: () => void): void;
  widget_manager: WidgetManager;
}
type Widget = { model: Model };
type View = { model: Model; el: HTMLElement };

// ipywidgets and Jupyter. Names that start with _ are their internals.

type Signal<Value = void> = { connect(handle: (sender: unknown, value: Value) => void): void };

interface WidgetModel {
  model_id: string;
  module: string;
  attributes: Record<string, unknown>;
  comm?: { on_msg(handle: (message: unknown) => void): void };
  get(trait: string): Json;
  save(changes: object, options: { patch: boolean }): void;
  _handle_comm_msg(message: unknown): Promise<void>;
  _expectedEchoMsgIds?: Map<string, string>;
  _msg_buffer: object | null;
  _pending_msgs: number;
}

interface WidgetManager {
  kernel?: {
    status: string;
    isDisposed: boolean;
    connectionStatus: string;
    connectionStatusChanged: Signal<string>;
    reconnect(): Promise<void>;
  };
  restored?: Signal;
  restoredStatus?: boolean;
  rendermime: { createRenderer(mimeType: string): Json };
  has_model(id: string): boolean;
  _models: Record<string, Promise<WidgetModel>>;
  _kernelRestoreInProgress?: boolean;
}

// Plotly. A figure is as figures/theme.py makes it.

type Trace = Record<string, Json>;
type Font = { size: number; family: string; color?: string };
type Note = { name?: string; text: string; font: Font; y?: number };

interface Layout {
  font: Font;
  margin: { l: number; r: number; t: number; b: number; autoexpand?: boolean };
  title?: { text: string; font: Font };
  annotations?: Note[];
  [other: string]: Json;
}
type Figure = { data: Trace[]; layout: Layout };

interface Axis {
  autorange: boolean;
  /** From a coordinate to pixels along the axis. */
  c2p(coordinate: number): number;
  p2c(pixels: number): number;
  _offset: number;
  _length: number;
}

/** An element that Plotly has drawn in. */
interface Plot extends HTMLElement, Figure {
  on(event: string, handle: (event: { points: Json[] }) => void): void;
  emit(event: string): void;
  _fullLayout: Record<string, Axis>;
}

interface PlotlyLibrary {
  react(element: HTMLElement, data: Trace[], layout: Layout, config: object): Promise<Plot>;
  toImage(figure: Figure, options: object): Promise<string>;
  purge(element: HTMLElement): void;
}
