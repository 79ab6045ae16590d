using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>A box as centre + radius·α, with one <i>symbol</i> α from −1 to 1 for each input that is free to move.</summary>
internal sealed class InputSymbols
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public InputSymbols(Box box)
    {
        Centre = new double[box.Dimension];
        Radius = new double[box.Dimension];
        SymbolOf = new int[box.Dimension];
        for (var axis = 0; axis < Centre.Length; axis++)
        {
            var (lower, upper) = (box.Lower[axis], box.Upper[axis]);
            Centre[axis] = lower / 2 + upper / 2;
            Radius[axis] = Math.BitIncrement(Math.Max(upper - Centre[axis], Centre[axis] - lower));
            SymbolOf[axis] = upper > Math.BitIncrement(lower) ? Count++ : -1;

            // Subnormal numbers make every later product slow.
            Radius[axis] = Math.Max(Radius[axis], SymbolOf[axis] < 0 ? RoundOff.Floor : 0);
        }
    }

    public int Count { get; }

    public double[] Centre { get; }

    /// <summary>Rounded up.</summary>
    public double[] Radius { get; }

    /// <summary>
    /// Each input's symbol, or −1 where no double lies strictly between its bounds; its radius is then mere error.
    /// </summary>
    public int[] SymbolOf { get; }

    /// <summary>The cube of symbols, cut to where some functions of the inputs alone may all be at most zero.</summary>
    public Polyhedron Domain(LinearFunction[] conditions) => Polyhedron.Cube(Count, Array.ConvertAll(conditions, LowerForm));

    /// <summary>The input at a point whose first coordinates are the symbols.</summary>
    public double[] InputAt(ReadOnlySpan<double> point)
    {
        var input = new double[Centre.Length];
        for (var axis = 0; axis < input.Length; axis++)
        {
            input[axis] = SymbolOf[axis] < 0 ? Centre[axis] : Centre[axis] + Radius[axis] * point[SymbolOf[axis]];
        }

        return input;
    }

    private double[] LowerForm(LinearFunction function)
    {
        // w·x = w·centre + w·radius·α, where an input without a symbol takes its worse end.
        double[] form = [function.Constant, .. new double[Count]];
        var magnitude = Math.Abs(function.Constant);
        foreach (var (axis, weight) in function.Input.Index())
        {
            form[0] += weight * Centre[axis];
            form[SymbolOf[axis] + 1] += (SymbolOf[axis] < 0 ? -Math.Abs(weight) : weight) * Radius[axis];
            magnitude += Math.Abs(weight) * (Math.Abs(Centre[axis]) + Radius[axis]);
        }

        form[0] -= 8 * (Centre.Length + 2) * RoundOff.Unit * magnitude + RoundOff.Floor;
        return form;
    }
}
