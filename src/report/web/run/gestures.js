// Moves a camera by mouse, wheel and fingers.

const CLICK_PIXELS = 5;

/** Calls `onMove()` when the camera has moved, and `onClick(x, y)` at a click or a tap. */
function steerCamera(element, camera, { onMove, onClick }) {
  const pointers = new Map();
  let travelled = 0;

  function drag(event, from, to) {
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const wantsOtherMove = event.buttons > 1 || event.shiftKey;
    if (other) {
      const spread = (point) => Math.hypot(point[0] - other[0], point[1] - other[1]) || 1;
      camera.zoom(spread(to) / spread(from), (to[0] + other[0]) / 2, (to[1] + other[1]) / 2);
      camera.pan(dx / 2, dy / 2);
    } else if (wantsOtherMove === camera.isAbove) {
      camera.orbit(dx, dy);
    } else {
      camera.pan(dx, dy);
    }
    travelled += Math.hypot(dx, dy);
    onMove();
  }

  element.onpointerdown = (event) => {
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    travelled = pointers.size > 1 || event.button > 0 ? Infinity : 0;
  };
  element.onpointermove = (event) => {
    const from = pointers.get(event.pointerId);
    if (!from) return;
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    drag(event, from, [event.offsetX, event.offsetY]);
  };
  element.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && travelled < CLICK_PIXELS) onClick(event.offsetX, event.offsetY);
  };
  element.onpointercancel = (event) => pointers.delete(event.pointerId);
  element.oncontextmenu = (event) => event.preventDefault();
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    camera.zoom(Math.exp(-pixels / 500), event.offsetX, event.offsetY);
    onMove();
  }, { passive: false });
}
