namespace Specialized.Problems;

/// <summary>
/// A query whose literals and operations round to float32. The replay gate evaluates it as written; searches and proofs get linear
/// inequalities that hold wherever it does.
/// </summary>
/// <param name="written">A specification's <see cref="Specification.InFloat32"/>.</param>
internal sealed class Float32Query(Specification written)
{
    private static readonly Float32Range Finite = new(float.MinValue, float.MaxValue);

    public bool IsUnsafe(Func<Variable, float> value) => written.Unsafe
        .Resolve(comparison => comparison.IsTrueAt(value) ? Formula.True : Formula.False)
        .IsTrue(row => row.IsTrueAt(variable => Rational.From(value(variable))));

    /// <summary>A linear unsafe set that holds every unsafe pair of an input and this network's output.</summary>
    /// <exception cref="UndecidedException">The network may overflow.</exception>
    public Specification Relax(Topology topology, CancellationToken cancellation)
    {
        // A rounding error grows with the variables, so each step finds the ranges that the next one needs.
        var bounds = new Dictionary<Float32Comparison, Formula?>();
        Formula? AsBound(Float32Comparison comparison)
        {
            cancellation.ThrowIfCancellationRequested();
            return bounds.TryGetValue(comparison, out var known) ? known : bounds[comparison] = Float32Relaxation.AsBound(comparison);
        }

        var bounded = written.Unsafe.Resolve(comparison => AsBound(comparison) ?? Formula.True);
        if (!bounds.ContainsValue(null))
        {
            return written with { Unsafe = bounded };
        }

        var limits = new InputLimits();
        limits.Absorb(bounded);
        Float32Range InputRange(int input) => new(-Greatest(limits[input, -1]), Greatest(limits[input, 1]));
        Specification RelaxedOver(Func<int, Float32Range>? outputRange)
        {
            var falseParts = new List<Place>(written.Source!.FalseParts);
            Float32Range RangeOf(Variable variable) => variable.IsOutput ? outputRange!(variable.Index) : InputRange(variable.Index);
            var relaxed = written.Unsafe.Resolve(comparison =>
            {
                var row = AsBound(comparison)
                    ?? (outputRange is null && ReadsOutputs(comparison) ? Formula.True : Float32Relaxation.Widen(comparison, RangeOf));
                if (row == Formula.False)
                {
                    falseParts.Add(comparison.Place);
                }

                return row;
            });
            return written with { Unsafe = relaxed, Source = written.Source with { FalseParts = [.. falseParts] }, IsRelaxed = true };
        }

        var inputSet = RelaxedOver(outputRange: null);
        var needsOutputs = bounds.Any(pair => pair.Value is null && ReadsOutputs(pair.Key));
        return needsOutputs && OutputRanges(inputSet, topology, cancellation) is { } outputs
            ? RelaxedOver(index => outputs[index])
            : inputSet;
    }

    private static float Greatest(Limit? limit) => limit is null ? Finite.Greatest : Clamp(limit.GreatestFloat32);

    private static float Clamp(float value) => Math.Clamp(value, Finite.Least, Finite.Greatest);

    private static bool ReadsOutputs(Float32Comparison comparison) =>
        comparison.Lesser.Steps.Concat(comparison.Greater.Steps).Any(step => step.Variable.IsOutput);

    /// <summary>Null where there are no inputs.</summary>
    private static Float32Range[]? OutputRanges(Specification inputSet, Topology topology, CancellationToken cancellation)
    {
        var propagator = new BoundPropagator(topology, topology.RoundingFor(Arithmetic.Float32)) { Cancellation = cancellation };
        Float32Range[]? ranges = null;
        foreach (var region in new RegionFinder(inputSet, cancellation).Regions())
        {
            var box = propagator.Tightest(region.Box).Outputs;
            if (topology.Graph.EndsInSoftmax)
            {
                OutputIntervals.ThroughSoftmax(Arithmetic.Float32, box.Lower, box.Upper);
            }

            // Rounding a bound to nearest passes no float32, so it still bounds the outputs.
            var own = box.Lower.Zip(box.Upper, (lower, upper) => new Float32Range(Clamp((float)lower), Clamp((float)upper)));
            ranges = [.. ranges is null ? own : own.Zip(ranges, Hull)];
        }

        return ranges;
    }

    private static Float32Range Hull(Float32Range a, Float32Range b) => new(Math.Min(a.Least, b.Least), Math.Max(a.Greatest, b.Greatest));
}
