"""A paragraph on how a posterior was made, for the methods of a paper."""

from collections.abc import Sequence

from ..causal.effect import Effect
from ..learning.posterior import Posterior
from ..learning.sections import Section
from ..tables.notes import counted

_WORKS = {
    "Andrews et al., 2019": "Andrews, Ramsey and Cooper (2019). Learning high-dimensional directed "
    "acyclic graphs with mixed data-types. Proceedings of Machine Learning Research 104.",
    "Andrews et al., 2023": "Andrews, Ramsey, Sanchez-Romero, Camchong and Kummerfeld (2023). Fast "
    "scalable and accurate discovery of DAGs using the best order score search and grow-shrink "
    "trees. NeurIPS 36.",
    "Cinelli and Hazlett, 2020": "Cinelli and Hazlett (2020). Making sense of sensitivity: "
    "extending omitted variable bias. Journal of the Royal Statistical Society B 82(1).",
    "Heckerman et al., 1995": "Heckerman, Geiger and Chickering (1995). Learning Bayesian "
    "networks: the combination of knowledge and statistical data. Machine Learning 20.",
    "Huggins and Miller, 2023": "Huggins and Miller (2023). Reproducible model selection using "
    "bagged posteriors. Bayesian Analysis 18(1).",
    "Kuipers et al., 2014": "Kuipers, Moffa and Heckerman (2014). Addendum on the scoring of "
    "Gaussian directed acyclic graphical models. Annals of Statistics 42(4).",
    "Richardson and Spirtes, 2002": "Richardson and Spirtes (2002). Ancestral graph Markov "
    "models. Annals of Statistics 30(4).",
    "Tian and He, 2009": "Tian and He (2009). Computing posterior probabilities of structural "
    "features in Bayesian networks. UAI 25.",
}
_SCORES = {
    "flexible": "a penalised Gaussian likelihood of clipped values, splines and indicators "
    "(compare Andrews et al., 2019)",
    "bge": "the BGe score (Kuipers et al., 2014)",
    "bdeu": "the BDeu score (Heckerman et al., 1995)",
    "mixed": "the BGe score (Kuipers et al., 2014) on an embedding of the discrete columns "
    "(Andrews et al., 2019)",
}
_COUNTS = (
    "Where most columns are unordered categories, a bounded BDeu score (Heckerman et al., 1995) "
    "takes its place."
)


def methods(posterior: Posterior, effects: Sequence[Effect]) -> Section:
    """The paragraph, and the works that it cites."""
    text = " ".join(_sentences(posterior, effects))
    return Section("Methods", [text], items=[work for key, work in _WORKS.items() if key in text])


def _sentences(posterior: Posterior, effects: Sequence[Effect]) -> list[str]:
    settings, draws, table = posterior.settings, posterior._draws, posterior._run.table
    data, found = draws.data, draws.findings
    prior = {"fair": "weighed each number of parents alike", "uniform": "was uniform"}.get(
        str(settings.prior), f"gave each edge a chance of {settings.prior}"
    )
    sentences = [
        f"Causal graphs on {counted(len(data.columns), 'variable')} were learned from "
        f"{counted(data.n_cases, 'row')} with mecrs {settings.version} (seed {settings.seed}).",
        f"Graphs were scored by {_SCORES[settings._score._name]}.",
        f"The prior on {'classes of ' * (settings.prior_on == 'classes')}graphs {prior}, with at "
        f"most {counted(settings.max_parents, 'parent')} of a variable.",
    ]
    if settings.score == "flexible" and len(data.levels) == len(data.names):
        sentences.insert(2, _COUNTS)
    if settings.knowledge is not None:
        sentences.append("Only graphs that agree with the background knowledge were allowed.")
    if data.experiments:
        sentences.append("Each variable was scored on the rows in which no experiment set it.")
    if settings.groups is not None:
        sentences.append("Each group had its own level of every variable.")
    if data.lags:
        sentences.append(
            f"A variable could depend on the same {data.unit} and on the "
            f"{counted(data.lags, data.unit)} before it, after any trend and season were removed."
        )
    if data.loadings:
        count = counted(len(data.loadings), "hidden factor")
        sentences.append(f"A linear model of {count} was fitted in turn with the graph.")
    if settings.hidden:
        sentences.append(
            "Hidden common causes were allowed for by maximal ancestral graphs (Richardson and "
            f"Spirtes, 2002), with a prior chance of {settings.hidden_prior:g} against an arrow."
        )
    if settings.method == "subsample":
        search = ", each searched over orders of the variables (compare Andrews et al., 2023)"
        sentences.append(
            f"The chance of a link is its share of the graphs drawn for "
            f"{found.degrees_of_freedom + 1:,.0f} subsamples of "
            f"{counted(found.subsample_rows, 'row')} (compare Huggins and Miller, 2023)"
            f"{search * (len(data.names) > 9)}."
        )
    elif settings.method == "exact":
        sentences.append("The chances are from sums over all graphs (Tian and He, 2009).")
    else:
        sentences.append(f"The chances are from {counted(settings.chains, 'Markov chain')}.")
    if table is not None and table._gaps:
        sentences.append(
            "Missing cells were imputed by chained regressions with predictive mean matching, "
            "which takes them to be missing at random."
        )
    if not posterior.converged:
        sentences.append("The computation had not converged.")
    if any(effect._explanation for effect in effects):
        sentences.append(
            "Effects were estimated from the rows with the adjustment that each drawn graph calls "
            "for, and pooled over the graphs. Their sensitivity to a hidden cause is a robustness "
            "value (Cinelli and Hazlett, 2020)."
        )
    other = "other " * bool(data.loadings)
    absent = "selection of the rows" if settings.hidden else f"{other}hidden common causes"
    within = f" within a {data.unit}" * bool(data.lags)
    return [*sentences, f"The analysis assumes no cycles{within}, and no {absent}."]
