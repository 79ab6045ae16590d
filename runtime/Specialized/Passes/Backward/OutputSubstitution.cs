using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>Bounds a network's outputs by back-substitution, one box after another, without allocating. One thread's work space.</summary>
internal sealed class OutputSubstitution(Topology topology, Rounding rounding)
{
    // Weak, so that a thread does not keep a network alive.
    [ThreadStatic]
    private static ConditionalWeakTable<Rounding, OutputSubstitution>? _ofNetworks;

    private readonly BoundPropagator _propagator = new(topology, rounding);
    private readonly Box _box = Box.Zero(topology.InputCount);

    public static OutputSubstitution OfThisThread(Topology topology, Arithmetic arithmetic) =>
        (_ofNetworks ??= []).GetOrAdd(topology.RoundingFor(arithmetic), static (rounding, own) => new(own, rounding), topology);

    /// <summary>Bounds the outputs, a final softmax included. False if a value may overflow or be undefined.</summary>
    /// <param name="rule">The lower lines.</param>
    /// <param name="isTextbook">Every bound comes from substitution, and none from intervals.</param>
    /// <param name="lower">The box's lower ends.</param>
    /// <param name="upper">Its upper ends.</param>
    /// <param name="least">The outputs' lower bounds.</param>
    /// <param name="greatest">Their upper bounds.</param>
    public bool TryBound(
        LowerSlope rule, bool isTextbook, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> least, Span<double> greatest)
    {
        lower.CopyTo(_box.Lower);
        upper.CopyTo(_box.Upper);
        try
        {
            var bounds = isTextbook ? _propagator.Textbook(_box, rule) : _propagator.Tightest(_box, rule: rule);
            for (var output = 0; output < least.Length; output++)
            {
                (least[output], greatest[output]) = bounds.Value(topology.Last, output);
            }
        }
        catch (UndecidedException)
        {
            return false;
        }

        if (topology.Graph.EndsInSoftmax)
        {
            OutputIntervals.ThroughSoftmax(rounding.Arithmetic, least, greatest);
        }

        return true;
    }
}
