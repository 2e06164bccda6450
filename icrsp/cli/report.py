"""Show and save a plan, for the commands that end with one."""

import argparse
import textwrap
from typing import Any

from .. import checks
from ..errors import shortened
from ..io.plans.plan_json import plan_to_dict
from ..io.writing import PLAN_SUFFIXES, check_plan_output, write
from ..model.instance import Instance, is_uncertain
from ..plans.plan import Plan
from ..studies.assessment import Assessment, assess
from ..uncertainty.confidence import MODES
from .arguments import number
from .console import exit_status, print_fields, print_json, tell
from .outputs import add_output_arguments, check_outputs, deliver

_MOST_HUBS = 200  # A longer ring would scroll the rest of the summary away.


def add_report_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `report` reads."""
    group = add_output_arguments(parser, "the plan", PLAN_SUFFIXES)
    text = "say how possible and how necessary it is that the cost stays within this"
    group.add_argument("--budget", type=number, metavar="COST", help=text)


def check_report(args: argparse.Namespace, instance: Instance) -> None:
    """Refuse now what `report` would fail on later."""
    check_outputs(args)
    for path in args.output:
        check_plan_output(path, instance)
    if args.budget is not None:
        checks.number(args.budget, "--budget", 0, checks.MAX_MAGNITUDE)


def report(args: argparse.Namespace, instance: Instance, plan: Plan) -> int:
    """Save, print and draw a plan, and return the exit status."""

    def save(path: str) -> None:
        if plan.ring or path.lower().endswith(".json"):
            write(path, plan, instance)
        else:
            tell(f"icrsp: there is no plan to write to {path}")

    def show() -> None:
        _print(args, instance, plan)

    def draw(path: str) -> None:
        from .. import plot

        plot.save(plot.plan(instance, plan), path)

    return deliver(
        args, exit_status([plan]), save=save, show=show, draw=draw if plan.ring else None
    )


def describe(instance: Instance) -> str:
    """Return the first line of a summary."""
    facts = [instance.name, f"{instance.n:,} nodes", f"{instance.metric or 'matrix'} costs"]
    if instance.radius is not None and not instance.radius.shape:
        radius = instance.radius
        facts.append(
            f"radius {MODES.radius(radius):.10g}" if radius.is_crisp else f"radius {radius}"
        )
    if instance.depot is not None and instance.labels:
        facts.append(f"depot {instance.labels[instance.depot]}")
    return ", ".join(filter(None, facts))


def _print(args: argparse.Namespace, instance: Instance, plan: Plan) -> None:
    assessment = None
    if plan.ring and (is_uncertain(instance) or args.budget is not None):
        assessment = assess(instance, plan, budget=args.budget)
    if args.json:
        document = {"status": "feasible" if plan.feasible else "infeasible"} | plan_to_dict(plan)
        if assessment is not None:
            document["assessment"] = _assessment_to_dict(assessment)
        print_json(document)
        return
    fields = {"instance": describe(instance)} | dict(plan._lines())
    if plan.ring:  # Here and in the violations, `str` would stop after a few.
        fields["ring"] = _ring(plan)
    if plan.violations:
        fields["violations"] = "\n".join(plan.violations)
    if assessment is not None:
        fields |= dict(assessment._margins())
    print_fields(fields)


def _ring(plan: Plan) -> str:
    """List the hubs, with line breaks only between them."""
    names = [str(plan.labels[hub] if plan.labels else hub) for hub in plan.ring]
    most = _MOST_HUBS if len(names) <= _MOST_HUBS else 20
    listed = shortened([name.replace(" ", "\0") for name in names], most)
    text = f"{len(names):,} of {len(plan.assignment):,} nodes: {listed}"
    return textwrap.fill(text, 88, break_long_words=False, break_on_hyphens=False).replace(
        "\0", " "
    )


def _assessment_to_dict(assessment: Assessment) -> dict[str, Any]:
    keys = ("budget", "possibility", "necessity", "possibility_eta", "necessity_eta")
    node, labels = assessment.limiting_node, assessment.labels
    limit = None if node is None or labels is None else labels[node]
    return {key: getattr(assessment, key) for key in keys} | {"limiting_node": limit}
