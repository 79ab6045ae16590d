using System.Globalization;

namespace Specialized;

/// <summary>A polynomial in the inputs and outputs of networks, for <see cref="Property.Of(Network, Statement)"/>.</summary>
/// <remarks>Its arithmetic is exact. A double stands for the shortest decimal that it prints as, so 0.1 is one tenth.</remarks>
public sealed class Quantity
{
    private readonly string _text;

    internal Quantity(string text) => _text = text;

    /// <summary>A constant.</summary>
    /// <exception cref="ArgumentOutOfRangeException">It is not finite.</exception>
    public static implicit operator Quantity(double value) => new(VnnLibWriter.Number(Decimal(value)));

    /// <summary>The sum.</summary>
    public static Quantity operator +(Quantity left, Quantity right) => new($"(+ {left} {right})");

    /// <summary>The difference.</summary>
    public static Quantity operator -(Quantity left, Quantity right) => left + -right;

    /// <summary>The negation.</summary>
    public static Quantity operator -(Quantity quantity) => new($"(- {quantity})");

    /// <summary>The product.</summary>
    public static Quantity operator *(Quantity left, Quantity right) => new($"(* {left} {right})");

    /// <summary>The quotient.</summary>
    public static Quantity operator /(Quantity left, double right) => new($"(/ {left} {(Quantity)right})");

    /// <summary>The comparison.</summary>
    public static Condition operator <(Quantity left, Quantity right) => new($"(< {left} {right})");

    /// <summary>The comparison.</summary>
    public static Condition operator <=(Quantity left, Quantity right) => new($"(<= {left} {right})");

    /// <summary>The comparison.</summary>
    public static Condition operator >(Quantity left, Quantity right) => right < left;

    /// <summary>The comparison.</summary>
    public static Condition operator >=(Quantity left, Quantity right) => right <= left;

    /// <summary>It equals another. Inputs that are tied so become one variable.</summary>
    public Condition EqualTo(Quantity other) => new($"(== {this} {other})");

    /// <summary>least ≤ it ≤ greatest.</summary>
    public Condition Within(Quantity least, Quantity greatest) => least <= this & this <= greatest;

    /// <summary>As VNN-LIB writes it.</summary>
    public override string ToString() => _text;

    /// <summary>The shortest decimal that a double prints as.</summary>
    internal static Rational Decimal(double value) =>
        double.IsFinite(value) && DecimalLiteral.Parse(value.ToString("R", CultureInfo.InvariantCulture), out var exact) is null
            ? exact
            : throw new ArgumentOutOfRangeException(nameof(value), value, "A number in a property is finite.");
}
