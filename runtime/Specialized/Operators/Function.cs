using System.Numerics;
using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>
/// The rules of one function of one or two values: all that a pass may know of it. The abstract members are its mathematics.
/// Every interval and line that they give holds over the reals, its own rounding included.
/// </summary>
/// <remarks>The rules for whole layers follow from those, and a function overrides them only to be faster.</remarks>
internal abstract partial class Function(int arity = 1)
{
    /// <summary>How many sums make one value.</summary>
    public int Arity { get; } = arity;

    /// <summary>It is the identity or a rectifier, with <see cref="Leak"/> as its slope below zero and 1 above.</summary>
    public bool IsPiecewiseLinear => !double.IsNaN(Leak);

    public bool IsIdentity => Leak == 1;

    /// <summary>It has two linear pieces that meet at zero.</summary>
    public bool IsRectifier => Leak < 1;

    /// <summary>NaN unless it is piecewise linear.</summary>
    public double Leak { get; protected init; } = double.NaN;

    /// <summary>A neuron whose sum stays at or below this is dead: its value is zero, and passes leave it out.</summary>
    public double DeadBelow { get; protected init; } = double.NaN;

    /// <summary>A sum with these bounds may be split: it is a rectifier's of unknown sign, or any other nonlinear function's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsUnstable(double lower, double upper) => IsRectifier ? !(lower >= 0 | upper <= 0) : !IsIdentity;

    /// <summary>It is not continuous, so any rounding of a sum can matter.</summary>
    public virtual bool HasJumps => false;

    /// <summary>What a node does that leaves the function's domain, as a message ends its sentence.</summary>
    public virtual string Fault => "is undefined";

    /// <summary>Where it is not, <see cref="Range(Operands)"/> is unbounded, and the other rules say nothing.</summary>
    public virtual bool IsDefinedOn(Operands sums) => true;

    /// <summary>Its lines are far enough apart on these bounds that tighter bounds are worth finding.</summary>
    public abstract bool IsLoose(Operands sums);

    /// <summary>The value, with no account of rounding.</summary>
    public abstract double Value(double first, double second = 0);

    /// <summary>Bounds on the value. They are infinite or NaN where it may overflow or be undefined.</summary>
    public abstract Interval Range(Operands sums);

    /// <summary>Bounds on the derivative along each sum.</summary>
    public abstract Operands Derivatives(Operands sums);

    /// <summary>An intercept that puts a line with any slopes on one side of the function, and about as near as it can be.</summary>
    public abstract double Intercept(Side side, Operands sums, double slope, double secondSlope = 0);

    /// <summary>A line below the function and a line above it.</summary>
    public abstract Relaxation Relax(Operands sums, LowerSlope rule);

    /// <summary>The same, as near to the function as they can be at one point.</summary>
    public virtual Relaxation RelaxAt(Operands sums, double first, double second)
    {
        var faces = Faces(sums);
        Line Nearest(Side side) =>
            faces.Where(face => face.Side == side).MaxBy(face => (int)side * face.Line.At(first, second)).Line;
        return new Relaxation(Nearest(Side.Below), Nearest(Side.Above));
    }

    /// <summary>Parallel lines: for a rectifier, the thinnest parallelogram over its two pieces.</summary>
    public Relaxation Band(Operands sums)
    {
        var above = Relax(sums, LowerSlope.Parallel).Upper;
        return new Relaxation(LineWith(Side.Below, sums, above.Slope, above.SecondSlope), above);
    }

    /// <summary>The lines that stand for it in a linear program.</summary>
    public abstract Face[] Faces(Operands sums);

    /// <summary>How far the float32 <see cref="Apply(Span{float})"/> can be from the function; infinite where it may overflow.</summary>
    public abstract double Float32Error(Operands sums);

    /// <summary>The code that ships. It turns sums into values in place: all first operands come before any second one.</summary>
    public abstract void Apply(Span<float> sums);

    /// <inheritdoc cref="Apply(Span{float})"/>
    public abstract void Apply(Span<double> sums);

    /// <summary>Turns gradients of a layer's values into gradients of its sums, after <see cref="Activate"/>.</summary>
    public abstract void Differentiate(LayerPoints points, ReadOnlySpan<int> live, Span<Block<float>> gradients);

    /// <summary>Lines that gradient ascent can move, and the points at which to split, for a layer's unstable neurons.</summary>
    public abstract OptimisedLines Optimise(LayerStatus layer);

    /// <summary>Doubles whose values enclose the value at an exact sum.</summary>
    public virtual Interval Enclosing(Rational sum) => new(sum.RoundDown(), sum.RoundUp());

    /// <summary>How far the function in an arithmetic can be from the real one.</summary>
    public double ErrorIn(Arithmetic arithmetic, Operands sums) => arithmetic == Arithmetic.Real ? 0 : Float32Error(sums);

    /// <summary>Bounds on the value in an arithmetic.</summary>
    public Interval Range(Operands sums, Arithmetic arithmetic) => Range(sums).Widened(ErrorIn(arithmetic, sums));

    /// <summary>Of a layer's live sums, which list each operand in turn, the neurons that they belong to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> NeuronsOf(ReadOnlySpan<int> sums) => Arity == 1 ? sums : sums[..(sums.Length / 2)];

    /// <inheritdoc cref="Apply(Span{float})"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply<T>(Span<T> sums)
        where T : unmanaged, INumber<T>
    {
        if (typeof(T) == typeof(float))
        {
            Apply(sums.As<T, float>());
        }
        else
        {
            Apply(sums.As<T, double>());
        }
    }

    /// <summary>A sum can move by more than about float32's rounding.</summary>
    public static bool IsWide(Interval sum) => !(sum.Width <= 1e-6 * sum.Magnitude + 1e-12);

    protected Line LineWith(Side side, Operands sums, double slope, double secondSlope = 0) =>
        new(slope, Intercept(side, sums, slope, secondSlope)) { SecondSlope = secondSlope };
}

/// <summary>A layer at 16 inputs: its values, and the sums that <see cref="Function.Activate"/> kept.</summary>
internal readonly ref struct LayerPoints(ReadOnlySpan<Block<float>> values, ReadOnlySpan<Block<float>> sums)
{
    public ReadOnlySpan<Block<float>> Values { get; } = values;

    public ReadOnlySpan<Block<float>> Sums { get; } = sums;
}
