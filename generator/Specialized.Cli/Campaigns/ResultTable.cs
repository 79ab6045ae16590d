namespace Specialized.Cli;

/// <summary>The outcome of each algorithm on each instance, as far as they are known.</summary>
internal sealed class ResultTable(Instance[] instances, ChosenAlgorithm[] algorithms)
{
    private readonly Outcome?[,] _outcomes = new Outcome?[instances.Length, algorithms.Length];

    public Instance[] Instances => instances;

    public ChosenAlgorithm[] Algorithms => algorithms;

    public IEnumerable<int> Columns => Enumerable.Range(0, algorithms.Length);

    /// <summary>The instances that one algorithm proves and another refutes.</summary>
    public IEnumerable<Instance> Disagreements =>
        instances.Where(instance => Of(instance).Where(outcome => outcome.IsDecided).DistinctBy(outcome => outcome.Verdict).Count() > 1);

    public Outcome? this[Instance instance, int algorithm]
    {
        get => _outcomes[instance.Number - 1, algorithm];
        set => _outcomes[instance.Number - 1, algorithm] = value;
    }

    public IEnumerable<Outcome> Of(Instance instance) => Columns.Select(algorithm => this[instance, algorithm]).OfType<Outcome>();

    public IEnumerable<Outcome> Of(int algorithm) => instances.Select(instance => this[instance, algorithm]).OfType<Outcome>();

    /// <summary>Warnings are about the files, so every algorithm gives the same ones.</summary>
    public IEnumerable<string> WarningsOf(Instance instance) => Of(instance).SelectMany(outcome => outcome.Warnings).Distinct();

    public IEnumerable<Outcome> All() => instances.SelectMany(Of);
}
