// The four questions below the maps. workspace/questions.py answers those that this view reports as watched.
import { ChartView } from "./chart.js";
import { groupOf } from "./group.js";
import { button, element, write } from "./plotting.js";

/** A question counts as in view only once 40 pixels of it are inside the window. */
const VIEW_MARGIN = "0px 0px -40px 0px";

export class Questions {
  all = new Map();

  /** `onOpen` is called after a click that changes what the maps show. */
  constructor(parent, groupName, onOpen) {
    Object.assign(this, { groupName, onOpen, group: groupOf(groupName), root: element("div", "cc-questions", parent) });
    this.observer = new IntersectionObserver((entries) => {
      for (const { target, isIntersecting } of entries) this.all.get(target.dataset.question).inView = isIntersecting;
      this.report();
    }, { rootMargin: VIEW_MARGIN });
  }

  report() {
    const watched = [...this.all].filter(([, question]) => question.inView);
    this.group.client.watch(watched.flatMap(([name, { details }]) => (details.open ? [name, `${name} details`] : [name])));
  }

  show({ questions, answers }, progress) {
    for (const [name, title] of Object.entries(questions)) {
      if (!this.all.has(name)) {
        this.all.set(name, new Question(this, name, title));
        this.observer.observe(this.all.get(name).root);
      }
      this.all.get(name).show(answers[name], progress[name]);
    }
  }

  scrollTo(name) {
    this.all.get(name).root.scrollIntoView({ behavior: "smooth", block: "center" });
  }

  restyle() {
    for (const question of this.all.values()) for (const chart of question.charts) chart.restyle();
  }

  destroy() {
    this.observer.disconnect();
    for (const question of this.all.values()) for (const chart of question.charts) chart.destroy();
    this.group.client.watch([]);
  }
}

class Question {
  detailCharts = [];

  constructor(owner, name, title) {
    Object.assign(this, { owner, name, root: element("section", "cc-question", owner.root) });
    this.root.dataset.question = name;
    element("h2", "", this.root, title);
    const sentence = element("p", "cc-sentence", this.root);
    [this.lead, this.rest] = ["b", "span"].map((tag) => element(tag, "", sentence));
    this.holder = element("div", "cc-question-chart", this.root);
    this.running = element("label", "cc-status cc-running", this.root);
    [this.doing, this.progress] = ["small", "progress"].map((tag) => element(tag, "", this.running));
    this.offer = button(this.root, "", "", () => this.send(this.answer.offer[1]));
    this.details = element("details", "", this.root);
    this.details.ontoggle = () => owner.report();
    element("summary", "", this.details, "Details");
    this.body = element("div", "cc-details", this.details);
    this.running.hidden = this.offer.hidden = true;
  }

  get charts() {
    return [this.chart, ...this.detailCharts].filter(Boolean);
  }

  send(gesture) {
    this.owner.group.push(gesture);
    if (gesture.action !== "ask") this.owner.onOpen();
  }

  /** Show an answer. Without one, the question is out of view, and its old content is dimmed as possibly outdated. */
  show(answer, progress) {
    this.root.ariaBusy = !answer || Boolean(progress);
    this.root.dataset.outdated = !answer;
    this.running.hidden = !answer || !progress;
    if (progress) [this.progress.value, this.doing.textContent] = progress;
    if (!answer || answer === this.answer) return;
    const { lead, rest, chart, picture, offer, details } = answer;
    write(this.lead, lead);
    write(this.rest, rest && ` ${rest}`);
    this.offer.hidden = !offer;
    write(this.offer, offer?.[0] ?? "");
    if (picture !== undefined) this.holder.replaceChildren(...(picture ? [Object.assign(element("img"), { src: picture, alt: `A chart. ${lead}` })] : []));
    else if (chart) (this.chart ??= this.chartIn(this.holder, this.name)).update({ spec: chart });
    else if (this.chart) {
      this.chart.destroy();
      this.holder.replaceChildren();
      this.chart = null;
    }
    if (details !== this.answer?.details) this.showDetails(details ?? []);
    this.answer = answer;
  }

  chartIn(parent, key) {
    const root = element("div", "cc-chart", parent);
    root.dataset.key = key;
    return new ChartView(root, { key, onGesture: (gesture) => this.send(gesture) });
  }

  showDetails(details) {
    for (const chart of this.detailCharts.splice(0)) chart.destroy();
    this.body.replaceChildren();
    for (const { text, table, chart } of details) {
      if (text) element("p", "", this.body, text);
      // The server has escaped all text in a table.
      if (table) element("div", "", this.body).innerHTML = table;
      if (chart) {
        this.detailCharts.push(this.chartIn(element("div", "cc-detail-chart", this.body), `${this.name}-details`));
        this.detailCharts.at(-1).update({ spec: chart });
      }
    }
  }
}
