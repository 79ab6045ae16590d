using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Operators;

/// <summary>A neuron's state with one parameter for the line below it and one for the line above.</summary>
internal interface ITwoSided
{
    [UnscopedRef]
    ref Lanes ParameterBelow { get; }

    [UnscopedRef]
    ref Lanes ParameterAbove { get; }
}

/// <summary>Lines that store two parameters for each unstable neuron: the lower line's, then the upper line's.</summary>
internal abstract class TwoSidedLines<TState>(LayerStatus layer) : OptimisedLines<TState>(layer)
    where TState : unmanaged, ITwoSided
{
    public sealed override int ParameterCount => 2 * States.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Load(int lane, ReadOnlySpan<float> parameters)
    {
        var states = States;
        for (var position = 0; position < states.Length; position++)
        {
            states[position].ParameterBelow.At(lane) = parameters[2 * position];
            states[position].ParameterAbove.At(lane) = parameters[2 * position + 1];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Store(int lane, Span<float> parameters)
    {
        var states = States;
        for (var position = 0; position < states.Length; position++)
        {
            parameters[2 * position] = states[position].ParameterBelow.At(lane);
            parameters[2 * position + 1] = states[position].ParameterAbove.At(lane);
        }
    }
}
