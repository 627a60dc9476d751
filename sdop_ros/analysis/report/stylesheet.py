"""How the page looks."""

from sdop_ros.analysis.plots.style import BAD, FAINT, GOOD, INK, MUTED
from sdop_ros.analysis.report.markup import Html

STYLESHEET = Html(
    f":root {{ --ink: {INK}; --muted: {MUTED}; --faint: {FAINT}; --good: {GOOD}; --bad: {BAD} }}"
    """
* { box-sizing: border-box }
body { margin: 0; background: #f5f6f8; color: var(--ink); font: 16px/1.5 system-ui, sans-serif }
main { max-width: 1180px; margin: auto; padding: 2rem clamp(.75rem, 3vw, 2rem) 3rem }
h1 { margin: 0 0 .75rem; font-size: clamp(1.4rem, 4vw, 2rem); line-height: 1.2 }
h2 { margin: 2.25rem 0 .75rem; font-size: 1.3rem }
h3 { margin: 0 0 .25rem; font-size: 1.05rem }
h1, p, li, dd, figcaption { overflow-wrap: anywhere }
p { margin: 0 0 .75rem }
.kicker { margin: 0; color: var(--muted); font-size: .9rem }
.verdict { font-size: 1.15rem }
.good, .bad { font-weight: 600 }
.good { color: var(--good) }
.bad { color: var(--bad) }
.notes { margin: 1rem 0 0; padding: .75rem 1rem .75rem 2rem; border-radius: 10px;
  background: #fff6dd }
.tiles { display: flex; flex-wrap: wrap; gap: .75rem; margin: 1rem 0 0 }
.tiles div { flex: 1 1 auto; min-width: 9rem; padding: .7rem 1rem }
dt { color: var(--muted); font-size: .85rem }
dd { margin: 0; font-size: 1.3rem; font-weight: 600 }
.cards, .pictures { display: grid; gap: 1rem }
.pictures { grid-template-columns: repeat(auto-fit, minmax(min(100%, 320px), 1fr)) }
.card, .tiles div { background: white; border: 1px solid var(--faint); border-radius: 10px }
.card { min-width: 0; padding: clamp(.6rem, 2vw, 1.1rem); break-inside: avoid }
.card p { max-width: 46rem; color: var(--muted); font-size: .92rem }
.wide { grid-column: 1 / -1 }
figure { margin: 0 }
figcaption { font-size: .92rem; font-weight: 600; text-align: center }
img { display: block; width: 100%; max-width: 620px; margin: auto }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: .92rem;
  font-variant-numeric: tabular-nums }
th, td { padding: .35rem 1rem .35rem 0; text-align: left; vertical-align: top }
tr + tr > * { border-top: 1px solid var(--faint) }
th { font-weight: 600 }
th[scope=row] { color: var(--muted); font-weight: 400; white-space: nowrap }
.swatch { display: inline-block; width: .7em; height: .7em; margin-right: .5em; border-radius: 50% }
summary { cursor: pointer; font-weight: 600 }
pre { margin: .75rem 0 0; overflow-x: auto; font-size: .85rem }
@media (min-width: 860px) {
  .cards { grid-template-columns: 1fr 1fr }
  /* A card that would be alone in its row fills it, with its words beside its picture. */
  section:last-child:nth-child(odd):not(.wide) { grid-column: 1 / -1; display: grid;
    grid-template: auto 1fr / 1fr 1fr; column-gap: 3rem }
  section:last-child:nth-child(odd):not(.wide) .pictures { grid-area: 1 / 2 / 3 }
}
@media (max-width: 560px) {
  table { font-size: .8rem }
  th, td { padding-right: .5rem }
  th[scope=row] { white-space: normal }
  dd { font-size: 1.05rem }
}
@media print { body { background: white } }
"""
)
