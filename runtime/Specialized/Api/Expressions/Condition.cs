namespace Specialized;

/// <summary>What must be true of a network's inputs and its outputs at them.</summary>
public delegate Condition Statement(IReadOnlyList<Quantity> inputs, IReadOnlyList<Quantity> outputs);

/// <summary>What must be true of two networks, or of two runs of one.</summary>
public delegate Condition PairStatement(
    IReadOnlyList<Quantity> firstInputs, IReadOnlyList<Quantity> firstOutputs,
    IReadOnlyList<Quantity> secondInputs, IReadOnlyList<Quantity> secondOutputs);

/// <summary>A statement about some <see cref="Quantity"/> values.</summary>
public sealed class Condition
{
    private readonly string _text;

    internal Condition(string text) => _text = text;

    /// <summary>Both are true.</summary>
    public static Condition operator &(Condition left, Condition right) => All([left, right]);

    /// <summary>Either is true.</summary>
    public static Condition operator |(Condition left, Condition right) => Any([left, right]);

    /// <summary>It is false.</summary>
    public static Condition operator !(Condition condition) => new($"(not {condition})");

    /// <summary>Every one is true.</summary>
    public static Condition All(IEnumerable<Condition> conditions) => new($"(and {string.Join(' ', conditions)})");

    /// <summary>At least one is true.</summary>
    public static Condition Any(IEnumerable<Condition> conditions) => new($"(or {string.Join(' ', conditions)})");

    /// <summary>Wherever this is true, so is the consequence.</summary>
    public Condition Implies(Condition consequence) => new($"(=> {this} {consequence})");

    /// <summary>As the reader of VNN-LIB takes it.</summary>
    public override string ToString() => _text;
}
