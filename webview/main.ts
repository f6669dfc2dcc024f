import { render } from 'lit-html';
import type { HostMessage } from '../src/contract/panel';
import { page } from './page';
import { Gestures } from './plane/gestures';
import { type Saved, Store } from './state/store';
import { updateControls } from './toolkit';

const vscode = acquireVsCodeApi<Saved>();
const root = document.body.appendChild(document.createElement('div'));
let frame: number | undefined;

const store = new Store(vscode, () => {
  frame ??= requestAnimationFrame(() => {
    frame = undefined;
    render(page(store, gestures, root.clientWidth), root);
    updateControls();
  });
});
const gestures = new Gestures(store);

window.addEventListener('message', ({ data }: MessageEvent<unknown>) => {
  if (typeof data === 'string') store.receive(JSON.parse(data) as HostMessage);
});
new ResizeObserver(() => store.changed()).observe(root);
