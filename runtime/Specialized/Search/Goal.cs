using System.Runtime.CompilerServices;

namespace Specialized.Search;

/// <summary>A region's unsafe set as a tree of numbered nodes, so that searches need never expand its "or"s. Node 0 is the root.</summary>
internal sealed class Goal
{
    public Goal(Region region, Formula formula)
    {
        var nodes = new List<Node>();
        Add(formula);
        Nodes = [.. nodes];

        int Add(Formula part)
        {
            var index = nodes.Count;
            nodes.Add(default);
            var node = part is Junction junction
                ? new Node(null, junction.IsAll, Array.ConvertAll(junction.Parts, Add))
                : new Node(region.ToConstraint((Inequality)part), IsAll: true, []);
            nodes[index] = node;
            return index;
        }
    }

    public Node[] Nodes { get; }

    /// <summary>The nodes of which any one makes a point unsafe.</summary>
    public int[] Alternatives => Nodes[0] is { IsAll: false } any ? any.Children : [0];

    /// <summary>How far a point is from meeting a node, with no account of rounding, and the constraint that decides that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Margin, Constraint? Deciding) Margin(int index, ReadOnlySpan<double> input, ReadOnlySpan<double> output)
    {
        var (constraint, isAll, children) = Nodes[index];
        if (constraint is not null)
        {
            return (constraint.ValueAt(input, output), constraint);
        }

        (double Margin, Constraint? Deciding) result = (isAll ? double.NegativeInfinity : double.PositiveInfinity, null);
        foreach (var child in children)
        {
            var own = Margin(child, input, output);
            result = (isAll ? !(own.Margin <= result.Margin) : own.Margin < result.Margin) ? own : result;
        }

        return result;
    }

    /// <summary>A constraint, or else "all of" or "any of" its children.</summary>
    internal readonly record struct Node(Constraint? Constraint, bool IsAll, int[] Children);
}
