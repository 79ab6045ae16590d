using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Algorithms;

/// <summary>
/// A star on its way through a piecewise-linear network. Each rectifier so far keeps to one piece on its domain, or nearly:
/// slope·sum ≤ value ≤ slope·sum + intercept, where the intercept is zero or a rounding error.
/// </summary>
/// <param name="Domain">Where its symbols lie.</param>
/// <param name="OpenCases">One bit for each case of the batch.</param>
/// <param name="Finished">The lines of the layers that it has passed. Stars share them.</param>
/// <param name="Begun">The lines of the next layer's first neurons.</param>
internal sealed record StarSubproblem(Polyhedron Domain, ulong OpenCases, Line[][] Finished, Line[] Begun) : Subproblem;

/// <summary>
/// Carries a star to the outputs, or to a rectifier that takes both signs on it, and cuts it there. One thread's work
/// space.
/// </summary>
internal sealed class StarExplorer : IBounder<StarSubproblem>, IBrancher<StarSubproblem>
{
    // A sum that crosses zero by less than this share of its magnitude is not cut.
    private const double Negligible = 1e-12;

    private readonly CaseBatch _batch;
    private readonly InputSymbols _symbols;
    private readonly Findings _findings;
    private readonly SymbolicPass _pass;
    private readonly SymbolicCheck _check;
    private readonly DualSimplex _simplex;

    // The lines behind the values that the pass holds. The next star shares most of them.
    private readonly List<Line[]> _finished = [];
    private readonly List<Line> _begun = [];
    private bool _isAtCut;

    public StarExplorer(Problem problem, CaseBatch batch, InputSymbols symbols, Findings findings)
    {
        _batch = batch;
        _symbols = symbols;
        _findings = findings;
        _pass = problem.NewSymbolicPass(hasConstantRadii: true);
        _pass.Start(symbols, new Phase[problem.Topology.NeuronCount]);
        _check = new SymbolicCheck(problem, batch, _pass, findings);
        _simplex = new DualSimplex(problem.Cancellation);
    }

    private Topology Topology => _pass.Topology;

    public void Bound(ReadOnlySpan<StarSubproblem> batch, Span<bool> isClosed) => isClosed[0] = Closes(batch[0]);

    public bool TryBranch(int lane, StarSubproblem subproblem, List<StarSubproblem> parts) => TryCut(subproblem, parts.Add);

    /// <summary>True if the star is empty, or reaches the outputs and has each of its cases decided there.</summary>
    public bool Closes(StarSubproblem star)
    {
        if (!_simplex.LoadContracted(star.Domain))
        {
            return true;
        }

        if (!ReachesOutputs(star))
        {
            return false;
        }

        _findings.KeepStar(_pass, _simplex.Domain);
        return _check.Decides(star.OpenCases, _batch.Region.Box, _symbols, _simplex.Domain);
    }

    /// <summary>
    /// Cuts the star that <see cref="Closes"/> has just left open; false, and a tie, if it had reached the outputs.
    /// </summary>
    public bool TryCut(StarSubproblem star, Action<StarSubproblem> add)
    {
        if (!_isAtCut)
        {
            _findings.LeaveTie();
            return false;
        }

        // The cut is on the lower form, which the sum exceeds by at most twice its error.
        var (layer, neuron) = (_finished.Count + 1, _begun.Count);
        double[] lower = [.. _pass.Form(layer, neuron, sign: 1, radiusSign: -1)];
        add(Part(lower, new Line(Topology.Functions[layer].Leak, 2 * _pass[layer].Error(neuron))));
        add(Part(Polyhedron.Negated(lower), new Line(1, 0)));
        return true;

        StarSubproblem Part(double[] row, Line line) =>
            new(_simplex.Domain with { Rows = [.. _simplex.Domain.Rows, row] }, star.OpenCases, [.. _finished], [.. _begun, line]);
    }

    /// <summary>Goes on from the last layer that the star shares with the one before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ReachesOutputs(StarSubproblem star)
    {
        var shared = CollectionsMarshal.AsSpan(_finished).CommonPrefixLength(star.Finished);
        var summedLayer = _isAtCut && shared == _finished.Count ? shared + 1 : 0;
        CollectionsMarshal.SetCount(_finished, shared);
        _isAtCut = false;
        for (var layer = shared + 1; layer <= Topology.Last; layer++)
        {
            if (layer != summedLayer)
            {
                Topology.Of(_pass.Phases, layer).Clear();
                _pass.BoundSums(layer);
            }

            var ahead = layer - 1 - star.Finished.Length;
            if ((ahead < 0 ? star.Finished[layer - 1] : Lines(layer, ahead == 0 ? star.Begun : [])) is not { } lines)
            {
                _isAtCut = true;
                return false;
            }

            Substitute(layer, lines);
            _finished.Add(lines);
        }

        return true;
    }

    /// <summary>Each rectifier's line; null if one takes both signs, which is then the first past those begun.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Line[]? Lines(int layer, Line[] known)
    {
        var count = Topology.Functions[layer].IsRectifier ? Topology.SumCount(layer) : 0;
        _begun.Clear();
        _begun.AddRange(known);
        while (_begun.Count < count && LineOf(layer, _begun.Count) is { } line)
        {
            _begun.Add(line);
        }

        return _begun.Count == count ? [.. _begun] : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Line? LineOf(int layer, int neuron)
    {
        var (lower, upper) = _pass[layer].Ranges[neuron].Sum;
        var gap = 2 * _pass[layer].Error(neuron);
        var tolerance = gap + Negligible * _pass[layer].Magnitude(neuron) + 4 * RoundOff.Floor;
        if (lower < 0 && upper > 0)
        {
            var form = _pass.Form(layer, neuron, sign: 1, radiusSign: -1);
            var onBox = _simplex.Domain.BoxRange(form);
            (lower, upper) = (onBox.Lower, onBox.Upper + gap);
            if (lower < -tolerance && upper > tolerance)
            {
                // The last optimum shows one sign, so one program is enough to look for the other.
                var isPositiveThere = form[0] + ShortVectors.Dot(form[1..], _simplex.Point) > 0;
                (lower, upper) = isPositiveThere ? (_simplex.Minimum(form), upper) : (lower, _simplex.Maximum(form) + gap);
            }
        }

        // A sum that passes zero by d moves the value off its piece by at most d.
        return lower < 0 && upper <= tolerance ? new Line(Topology.Functions[layer].Leak, Math.Max(upper, 0))
            : lower >= -tolerance ? new Line(1, Math.Max(-lower, 0))
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Substitute(int layer, Line[] lines)
    {
        var phases = Topology.Of(_pass.Phases, layer);
        for (var neuron = 0; neuron < lines.Length; neuron++)
        {
            phases[neuron] = lines[neuron].Intercept > 0 ? Phase.Unstable : lines[neuron].Slope == 1 ? Phase.Active : Phase.Inactive;
        }

        foreach (var neuron in _pass.Activate(layer))
        {
            _pass[layer].Substitute(neuron, lines[neuron] with { Intercept = 0 }, lines[neuron]);
        }
    }
}
