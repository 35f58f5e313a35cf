// The picture of the head from above, and a handle for each sound.
import type { Vector } from 'worklet-convolver/binaural';
import { Cell, watch } from '../state/cell.js';
import { bindSlider, create, element, setText } from '../ui/dom.js';

export interface Place {
  azimuthDegrees: number;
  elevationDegrees: number;
  metres: number;
}

const RADIUS_METRES = 4;
const NEAREST_METRES = 0.5;
const RADIANS = Math.PI / 180;

const STEP_METRES = 0.25;

/** Leftwards and ahead, as the picture shows them. */
const KEYS: Record<string, number[]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

const elevation = new Cell(0);
let chosen: Cell<Place> | undefined;

/** True while Tab takes the focus off a sound. Those that it passes on its way to the slider are not chosen by that. */
let isTabbing = false;

export function positionOf({ azimuthDegrees, elevationDegrees, metres }: Place): Vector {
  const across = metres * Math.cos(elevationDegrees * RADIANS);
  const azimuth = azimuthDegrees * RADIANS;
  return {
    x: -across * Math.sin(azimuth),
    y: metres * Math.sin(elevationDegrees * RADIANS),
    z: -across * Math.cos(azimuth),
  };
}

export function showStage(): void {
  bindSlider('height', elevation, '°');
  elevation.onChange((elevationDegrees) => {
    if (chosen) chosen.value = { ...chosen.value, elevationDegrees };
  });
}

export function addHandle(name: string, place: Cell<Place>): HTMLElement {
  const stage = element('stage');
  const handle = stage.appendChild(create('button', { type: 'button', textContent: name }));
  handle.setAttribute('aria-describedby', 'how');
  const moveTo = (degrees: number, metres: number): void => {
    const azimuthDegrees = degrees - 360 * Math.round(degrees / 360);
    place.value = { ...place.value, azimuthDegrees, metres: Math.max(NEAREST_METRES, Math.min(RADIUS_METRES, metres)) };
  };
  const draw = (): void => {
    const { azimuthDegrees, metres } = place.value;
    const { x, z } = positionOf({ ...place.value, elevationDegrees: 0 });
    handle.style.left = `${50 + (50 * x) / RADIUS_METRES}%`;
    handle.style.top = `${50 + (50 * z) / RADIUS_METRES}%`;
    const side = `${Math.abs(Math.round(azimuthDegrees))}° ${azimuthDegrees < 0 ? 'right' : 'left'}`;
    if (chosen === place) setText('chosen', `${name}: ${side}, ${metres.toFixed(1)} m`);
  };
  const choose = (): void => {
    chosen = place;
    elevation.value = place.value.elevationDegrees;
    for (const other of stage.querySelectorAll('button')) other.ariaCurrent = String(other === handle);
    draw();
  };
  handle.addEventListener('focus', () => isTabbing || choose());
  handle.addEventListener('click', choose);
  handle.addEventListener('pointerdown', ({ pointerId }) => {
    handle.setPointerCapture(pointerId);
    choose();
  });
  handle.addEventListener('pointermove', ({ pointerId, clientX, clientY }) => {
    if (!handle.hasPointerCapture(pointerId)) return;
    const { left, top, width } = stage.getBoundingClientRect();
    const [leftwards, ahead] = [left - clientX, top - clientY].map(
      (pixels) => RADIUS_METRES * (1 + (2 * pixels) / width),
    );
    moveTo(Math.atan2(leftwards, ahead) / RADIANS, Math.hypot(leftwards, ahead));
  });
  handle.addEventListener('keydown', (event) => {
    isTabbing = event.key === 'Tab';
    setTimeout(() => {
      isTabbing = false;
    });
    if (!KEYS[event.key] || event.altKey || event.metaKey) return;
    event.preventDefault();
    choose();
    const { x, z } = positionOf({ ...place.value, elevationDegrees: 0 });
    let point = [-x, -z];
    // A sound steps over the head.
    do point = point.map((metres, axis) => metres + STEP_METRES * KEYS[event.key][axis]);
    while (Math.hypot(...point) < NEAREST_METRES);
    if (Math.hypot(...point) <= RADIUS_METRES) moveTo(Math.atan2(point[0], point[1]) / RADIANS, Math.hypot(...point));
  });
  watch([place], draw);
  if (!chosen) choose();
  return handle;
}
