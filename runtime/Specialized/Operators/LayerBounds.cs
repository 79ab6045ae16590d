using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>
/// One layer's place in flat arrays of bounds, as a function's rules for a whole layer read it.
/// Each array goes on for a block past its last layer, so a rule may work in whole blocks and ignore the excess.
/// </summary>
internal readonly record struct LayerBounds(double[] Lower, double[] Upper, int Offset, int Size, int Arity)
{
    public Operands this[int neuron] => new(Sum(neuron), Arity == 1 ? default : Sum(Size + neuron));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Interval Sum(int sum) => new(Lower[Offset + sum], Upper[Offset + sum]);
}
