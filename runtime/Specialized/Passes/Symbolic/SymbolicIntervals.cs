using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>
/// The symbolic pass of ReluVal and Neurify: an unstable neuron's two forms each get a line of their own, and no symbol
/// is added.
/// </summary>
/// <param name="pass">Its radii are forms.</param>
/// <param name="relaxes">
/// Keeps an unstable rectifier's dependence on the inputs by lines, rather than dropping it for constants.
/// </param>
internal sealed class SymbolicIntervals(SymbolicPass pass, bool relaxes)
{
    private readonly Topology _topology = pass.Topology;
    private readonly Interval[] _derivatives = new Interval[pass.Topology.NeuronCount];

    public SymbolicPass Pass { get; } = pass;

    /// <summary>No neuron of the last pass was unstable, so its forms are exact but for rounding.</summary>
    public bool IsAffine { get; private set; }

    /// <summary>
    /// Bounds every layer, and adds what it learns to the phases. With a domain, linear programs on it bound the sums.
    /// </summary>
    /// <exception cref="UndecidedException">A bound overflows, or a value may be undefined.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Propagate(InputSymbols symbols, Phase[] phases, DualSimplex? domain = null)
    {
        Pass.Start(symbols, phases);
        IsAffine = true;
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            var function = _topology.Functions[layer];
            Pass.BoundSums(layer);
            if (domain is not null && function.IsRectifier)
            {
                Tighten(layer, domain);
            }

            var unstable = Pass.Activate(layer);
            IsAffine &= unstable.IsEmpty;
            if (function.IsRectifier)
            {
                RelaxRectifiers((Rectifier)function, Pass[layer], unstable);
            }
            else
            {
                Relax(function, Pass[layer], unstable);
            }
        }
    }

    /// <summary>Bounds on each function's derivative along each sum in the last pass, flat.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Interval[] Derivatives()
    {
        Array.Clear(_derivatives);
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            var function = _topology.Functions[layer];
            var derivatives = _topology.Of(_derivatives, layer);
            var phases = _topology.Of(Pass.Phases, layer);
            foreach (var neuron in Pass[layer].Live)
            {
                if (function.IsPiecewiseLinear)
                {
                    var least = phases[neuron] == Phase.Active ? 1 : function.Leak;
                    derivatives[neuron] = new Interval(least, phases[neuron] == Phase.Inactive ? function.Leak : 1);
                }
                else
                {
                    IntervalGradient.SetDerivatives(function, Pass[layer].Operands(neuron), neuron, derivatives);
                }
            }
        }

        return _derivatives;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Relax(Function function, LayerForms forms, ReadOnlySpan<int> unstable)
    {
        foreach (var neuron in unstable)
        {
            // Where f rises, f(lower form) ≤ f(sum) ≤ f(upper form), so each line need hold only on the range of its
            // own form.
            var sums = forms.Operands(neuron);
            var rises = function.Arity == 1 && function.Derivatives(sums).First.Lower >= 0;
            var below = function.Relax(rises ? forms.Ranges[neuron].Below.Intersect(sums.First) : sums, LowerSlope.Parallel);
            var above = rises ? function.Relax(forms.Ranges[neuron].Above.Intersect(sums.First), LowerSlope.Parallel) : below;
            forms.Substitute(neuron, below.Lower, above.Upper);
        }
    }

    /// <summary>The same for a function that always rises, with its rule inlined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RelaxRectifiers(Rectifier rectifier, LayerForms forms, ReadOnlySpan<int> unstable)
    {
        foreach (var neuron in unstable)
        {
            var (below, above) = (forms.Ranges[neuron].Below, forms.Ranges[neuron].Above);
            var lower = relaxes ? rectifier.Relax(below, LowerSlope.Parallel).Lower : new Line(rectifier.Leak, 0);
            var upper = relaxes || above.Lower >= 0 ? rectifier.Relax(above, LowerSlope.Parallel).Upper : new Line(0, above.Upper);
            forms.Substitute(neuron, lower, upper);
        }
    }

    /// <summary>Narrows the ranges of each unstable rectifier to the domain, as far as its relaxation needs them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tighten(int layer, DualSimplex domain)
    {
        var forms = Pass[layer];
        foreach (var neuron in forms.Live)
        {
            var (below, above) = (forms.Ranges[neuron].Below, forms.Ranges[neuron].Above);
            if (_topology.Of(Pass.Phases, layer)[neuron] >= Phase.Active || below.Lower >= 0 || above.Upper <= 0)
            {
                continue;
            }

            // Reading a form rounds it.
            var error = 4 * Pass.Rounding.Gamma * forms.Magnitude(neuron);
            Interval OnBox(int side) => domain.Domain.BoxRange(Pass.Form(layer, neuron, 1, side)).Widened(error);
            double Least(int side) => domain.Minimum(Pass.Form(layer, neuron, 1, side)) - error;
            double Greatest(int side) => domain.Maximum(Pass.Form(layer, neuron, 1, side)) + error;
            bool IsWorthAProgram() => below.Lower < 0 && above.Upper > 0 && domain.Domain.Rows.Length > 0;

            (below, above) = (OnBox(-1), OnBox(1));
            below = IsWorthAProgram() ? below with { Lower = below.Clamp(Least(-1)) } : below;
            above = IsWorthAProgram() ? above with { Upper = above.Clamp(Greatest(1)) } : above;
            below = IsWorthAProgram() && below.Upper > 0 ? below with { Upper = below.Clamp(Greatest(-1)) } : below;
            above = IsWorthAProgram() && above.Lower < 0 ? above with { Lower = above.Clamp(Least(1)) } : above;
            forms.Ranges[neuron] = new FormRanges(below, above);
        }
    }
}
