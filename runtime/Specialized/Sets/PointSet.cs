namespace Specialized;

/// <summary>An immutable set of inputs or outputs. Membership and inclusion are decided in exact arithmetic.</summary>
public abstract class PointSet
{
    private protected PointSet(int dimension) =>
        Dimension = dimension > 0 ? dimension : throw new ArgumentException("A set needs at least one axis.");

    /// <summary>The number of axes.</summary>
    public int Dimension { get; }

    /// <summary>Whether the point is in the set.</summary>
    public bool Contains(ReadOnlySpan<double> point) => Has(Array.ConvertAll(Finite(point, Dimension, nameof(point)), Rational.From));

    /// <summary>Whether all of this set lies in the other.</summary>
    /// <exception cref="NotSupportedException">
    /// The other set is given by vertices or generators, and has too many facets to list.
    /// </exception>
    public bool IsSubsetOf(PointSet other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return other.Dimension == Dimension ? IsWithin(other) : throw Mismatch(other.Dimension, Dimension, nameof(other));
    }

    /// <summary>The set, exactly, as inequalities over its axes.</summary>
    internal abstract Formula Describe(Func<int, Variable> axis);

    internal virtual bool Has(Rational[] point) => Describe(Variable.Input).IsTrue(row => row.IsTrueAt(variable => point[variable.Index]));

    private protected abstract bool IsWithin(PointSet other);

    /// <summary>A checked copy.</summary>
    private protected static double[] Finite(ReadOnlySpan<double> vector, int length, string name)
    {
        var copy = vector.Length == length ? vector.ToArray() : throw Mismatch(vector.Length, length, name);
        return copy.All(double.IsFinite) ? copy : throw new ArgumentException("Every number must be finite.", name);
    }

    private protected static double[][] Finite(double[][] vectors, int length, string name) =>
        Array.ConvertAll(vectors ?? throw new ArgumentNullException(name), vector => Finite(vector, length, name));

    private protected static ArgumentException Mismatch(int actual, int expected, string name) =>
        new($"It has {actual} axes where {expected} are needed.", name);
}
