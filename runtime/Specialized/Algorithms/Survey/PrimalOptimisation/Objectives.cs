using static System.FormattableString;

namespace Specialized.Algorithms;

/// <summary>The objectives of the survey's section 6.2. Each becomes what the program minimises.</summary>
internal static class Objectives
{
    /// <summary>
    /// (6.11) for several constraints: their greatest sum, which is at most zero where all are met. Returns its
    /// variable.
    /// </summary>
    public static int MinimiseMargin(this NetworkEncoding encoding, Constraint[] constraints)
    {
        var program = encoding.Program;
        var sums = Array.ConvertAll(constraints, encoding.Of);
        var ranges = Array.ConvertAll(sums, sum => program.Range(sum.Entries, sum.Constant));
        var margin = program.AddVariable("margin", new Interval(ranges.Max(range => range.Lower), ranges.Max(range => range.Upper)));
        foreach (var (index, (entries, constant)) in sums.Index())
        {
            program.AddRow(Invariant($"margin_{index}"), [.. entries, new(margin, -1)], upper: -constant);
        }

        program.Objective = [new(margin, 1)];
        return margin;
    }

    /// <summary>(6.12): the ℓ∞ or ℓ1 distance of the input from a point. Returns its variable.</summary>
    public static int MinimiseDisturbance(this NetworkEncoding encoding, double[] centre, Norm norm)
    {
        var program = encoding.Program;
        var box = encoding.Bounds.Inputs;
        var distance = program.AddVariable("distance", new Interval(0, Distances.Farthest(box, centre, norm)));
        var steps = new List<Entry>();
        for (var axis = 0; axis < centre.Length; axis++)
        {
            // |xᵢ − centreᵢ| ≤ step. In ℓ∞ every step is the distance, and in ℓ1 they add up to it.
            var step = distance;
            if (norm == Norm.L1)
            {
                step = program.AddVariable(Invariant($"step_{axis}"), new Interval(0, Distances.Farthest(box, centre, axis)));
                steps.Add(new Entry(step, 1));
            }

            program.AddRow(Invariant($"up_{axis}"), [new(axis, 1), new(step, -1)], upper: centre[axis]);
            program.AddRow(Invariant($"down_{axis}"), [new(axis, 1), new(step, 1)], lower: centre[axis]);
        }

        if (norm == Norm.L1)
        {
            program.AddRow("steps", [.. steps, new(distance, -1)], upper: 0);
        }

        program.Objective = [new(distance, 1)];
        return distance;
    }

    /// <summary>(6.13): the sum of the slacks by which a slack encoding misses an activation pattern.</summary>
    public static void MinimiseSlacks(this NetworkEncoding encoding, bool[] pattern) =>
        encoding.Program.Objective = [.. encoding.Units.Select((unit, index) => new Entry(unit.Slack(pattern[index]), 1))];
}
