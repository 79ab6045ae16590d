using System.Runtime.CompilerServices;

namespace Specialized.Search;

/// <summary>Halves what the bounder left of a box, across the input that most widens the unstable neurons.</summary>
/// <param name="bounder">The same thread's bounder.</param>
/// <param name="whole">The region's box.</param>
internal sealed class BoxBrancher(BoxBounder bounder, Box whole) : IBrancher<InputSubproblem>
{
    // A box that clipping leaves less of than this is bounded again before it is halved.
    private const double WorthAnotherLook = 0.3;

    // Halving shrinks a gap a few times over. Where it is this many times the true margin, both halves would stay open,
    // so they are halved unseen.
    private const double HopelessGap = 30;
    private const double GainOfHalving = 3;
    private const int MostHalvings = 4;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryBranch(int lane, InputSubproblem subproblem, List<InputSubproblem> parts)
    {
        if (ChooseAxis(bounder.Clipped) < 0)
        {
            return false;
        }

        var neurons = new Box(bounder.Bounds.Lower, bounder.Bounds.Upper).Copy();
        var left = new InputSubproblem(bounder.Clipped.Copy(), neurons, bounder.Refuted.AsSpan().ToArray())
        {
            Bound = subproblem.Bound,
            SampleMargin = bounder.SampleMargin,
        };
        AddParts(left, ShareLeft(subproblem.Box) < WorthAnotherLook ? 0 : Halvings(-subproblem.Bound, bounder.SampleMargin), parts);
        return true;
    }

    private static int Halvings(double gap, double margin) =>
        margin > 0 && gap > HopelessGap * margin
            ? (int)Math.Min(1 + Math.Ceiling(Math.Log(gap / (HopelessGap * margin), GainOfHalving)), MostHalvings)
            : 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddParts(InputSubproblem part, int halvings, List<InputSubproblem> parts)
    {
        if (halvings == 0 || ChooseAxis(part.Box) is not (>= 0 and var axis))
        {
            parts.Add(part);
            return;
        }

        // The half that holds the minimiser comes off the list first.
        var (below, above) = part.Box.Cut(axis, Middle(part.Box, axis));
        var (later, sooner) = bounder.Minimiser[axis] < above.Lower[axis] ? (above, below) : (below, above);
        AddParts(part with { Box = later }, halvings - 1, parts);
        AddParts(part with { Box = sooner }, halvings - 1, parts);
    }

    /// <summary>−1 where no axis can be halved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseAxis(Box box)
    {
        var (best, bestScore) = (-1, -1.0);
        for (var axis = 0; axis < box.Dimension; axis++)
        {
            if (IsWide(box, axis) && Middle(box, axis) > box.Lower[axis] && Middle(box, axis) < box.Upper[axis])
            {
                // The last term keeps an axis from being passed over for ever.
                var score = box.Width(axis) * (bounder.Influence.Votes[axis] + 1e-6 / whole.Width(axis));
                (best, bestScore) = score > bestScore || best < 0 ? (axis, score) : (best, bestScore);
            }
        }

        return best;
    }

    /// <summary>The share of a box's volume that clipping has left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ShareLeft(Box before)
    {
        var share = 1.0;
        for (var axis = 0; axis < before.Dimension; axis++)
        {
            share *= IsWide(before, axis) ? bounder.Clipped.Width(axis) / before.Width(axis) : 1;
        }

        return share;
    }

    private bool IsWide(Box box, int axis) => box.Width(axis) > 1e-15 * whole.Width(axis);

    private static double Middle(Box box, int axis) => 0.5 * (box.Lower[axis] + box.Upper[axis]);
}
