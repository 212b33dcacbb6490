/**
 * When the focused control is removed or disabled, the browser drops the focus to the body, and a person at the keyboard
 * loses their place. This gives it to the nearest thing around the control that is still there.
 */
export function keepFocus(root: HTMLElement): void {
  let trail: HTMLElement[] = []
  root.addEventListener('focusin', (event) => {
    trail = event.composedPath().filter((node) => node instanceof HTMLElement)
  })
  // A click on the background gives up the focus on purpose.
  root.addEventListener('pointerdown', () => {
    trail = []
  })
  const isUsable = (element: HTMLElement): boolean => element.isConnected && !element.matches(':disabled')
  new MutationObserver(() => {
    const [last] = trail
    const { activeElement, body } = document
    if (!last || isUsable(last) || (activeElement !== body && activeElement !== last)) return
    const around = trail.find(isUsable)
    if (!around?.hasAttribute('tabindex')) {
      around?.setAttribute('tabindex', '-1')
      around?.addEventListener('blur', () => around.removeAttribute('tabindex'), { once: true })
    }
    around?.focus({ preventScroll: true })
  }).observe(root, { subtree: true, childList: true, attributeFilter: ['disabled'] })
}
