using System.Runtime.CompilerServices;

namespace Specialized.Algorithms;

/// <summary>A star on its way through the network: all neurons before one have a known sign on its domain.</summary>
/// <param name="Domain">Where its symbols lie.</param>
/// <param name="Values">The values of the layers before the current one.</param>
/// <param name="Layer">The current layer.</param>
/// <param name="Sums">That layer's sums, or null if it is not begun.</param>
/// <param name="Steps">That layer's steps so far.</param>
/// <param name="Neuron">The first neuron without a step.</param>
internal sealed record PartialStar(
    Polyhedron Domain, AffineForms?[] Values, int Layer = 1, AffineForms? Sums = null, AffineStep[]? Steps = null, int Neuron = 0)
{
    public static PartialStar Start(Topology topology, AffineForms inputs, Polyhedron domain) =>
        new(domain, [inputs, .. new AffineForms?[topology.Last]]);
}

/// <summary>Carries a star through a piecewise-linear network until it must split or reaches the outputs. One thread's work space.</summary>
internal sealed class StarSplitter(Problem problem, CaseBatch batch, InputSymbols symbols, Findings findings)
{
    // A neuron that crosses zero by less than this share of its magnitude is not split; the crossing joins its error.
    private const double Negligible = 1e-12;

    private readonly DualSimplex _simplex = new(problem.Cancellation);
    private readonly Conjunction _conjunction = new(problem.Cancellation);
    private readonly double[] _form = new double[symbols.Count + 1];

    /// <summary>The bytes of the forms along one path through the network.</summary>
    /// <exception cref="UndecidedException">They are too many.</exception>
    public static long PathBytes(Topology topology, InputSymbols symbols)
    {
        var bytes = 2L * sizeof(double) * topology.NeuronCount * (symbols.Count + 12);
        return bytes <= Budget.MostBytes ? bytes : throw new UndecidedException(
            $"a star of {symbols.Count} inputs through {topology.NeuronCount} neurons is past the limit of {Budget.MostBytes >> 20} MiB");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(PartialStar star, List<PartialStar> children)
    {
        if (!_simplex.LoadContracted(star.Domain))
        {
            return;
        }

        var (_, values, layer, sums, steps, neuron) = star;
        for (values = [.. values]; layer < values.Length; (layer, sums, steps, neuron) = (layer + 1, null, null, 0))
        {
            var activation = problem.Topology.Layers[layer].Activation;
            sums ??= AffineForms.Sums(problem, layer, values);
            if (activation.IsIdentity)
            {
                values[layer] = sums;
                continue;
            }

            for (steps ??= new AffineStep[sums.Size]; neuron < steps.Length; neuron++)
            {
                if (!TrySettle(sums, neuron, activation.Leak, out steps[neuron]))
                {
                    // The cut is on the form, not the true sum; the rectifier moves the error between them by no more than itself.
                    var parent = new PartialStar(_simplex.Domain, values, layer, sums, steps, neuron + 1);
                    children.Add(Cut(parent, [.. _form], activation.Leak));
                    children.Add(Cut(parent, Polyhedron.Negated(_form), 1));
                    return;
                }
            }

            values[layer] = sums.Through(steps, symbols.Count);
        }

        Finish(new OutputStar(symbols, values[0]!, values[^1]!, _simplex.Domain));
    }

    private static PartialStar Cut(PartialStar parent, double[] row, double slope)
    {
        AffineStep[] steps = [.. parent.Steps!];
        steps[parent.Neuron - 1] = new AffineStep(slope, 0, parent.Sums!.Error[parent.Neuron - 1]);
        return parent with { Domain = parent.Domain with { Rows = [.. parent.Domain.Rows, row] }, Steps = steps };
    }

    /// <summary>False if the neuron takes both signs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySettle(AffineForms sums, int neuron, double leak, out AffineStep step)
    {
        var form = sums.Form(neuron, _form);
        var (lower, upper) = _simplex.Domain.BoxRange(form);
        var (error, negligible) = (sums.Error[neuron], Negligible * sums.Magnitude(neuron) + 4 * RoundOff.Floor);
        if (lower < -negligible && upper > negligible)
        {
            // The last optimum shows one sign, so one program is enough to look for the other.
            if (form[0] + ShortVectors.Dot(form[1..], _simplex.Point) > 0)
            {
                lower = _simplex.Minimum(form);
            }
            else
            {
                upper = _simplex.Maximum(form);
            }
        }

        step = upper <= negligible
            ? new AffineStep(leak, 0, upper + error <= 0 ? leak * error : error + Math.Max(upper, 0))
            : new AffineStep(1, 0, error + Math.Max(-lower, 0));
        return upper <= negligible || lower >= -negligible;
    }

    private void Finish(OutputStar star)
    {
        if (findings.KeepsPieces)
        {
            star.KeepStar(findings);
        }

        foreach (var @case in batch.Cases)
        {
            if (!findings.IsViolated && star.Meet(@case, _conjunction, findings, problem.Rounding.Gamma) is not null
                && !findings.IsViolated && BoxTest.Shortfall(@case, @case.Box, OutputBox(star.Outputs)) is not null)
            {
                findings.DoubtTie();
            }
        }
    }

    /// <summary>Only a box can show that a final ReLU never falls below zero, since each form carries some error.</summary>
    private Box OutputBox(AffineForms outputs)
    {
        var box = new Box(new double[outputs.Size], new double[outputs.Size]);
        var floor = problem.Topology.Layers[^1].Activation.Kind == ActivationKind.Relu ? 0 : double.MinValue;
        for (var output = 0; output < outputs.Size; output++)
        {
            var (lower, upper) = _simplex.Domain.BoxRange(outputs.Form(output, _form));
            var isZero = outputs.Magnitude(output) == 0 && floor == 0;
            box.Lower[output] = Math.Max(Math.BitDecrement(lower - outputs.Error[output]), floor);
            box.Upper[output] = isZero ? 0 : Math.BitIncrement(upper + outputs.Error[output]);
        }

        return box;
    }
}
