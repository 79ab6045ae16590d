/// <summary>
/// Lists a process's assemblies on standard error as it ends. The runtime calls this class, which must be in no namespace, in a
/// process whose DOTNET_STARTUP_HOOKS names the tests' assembly.
/// </summary>
internal static class StartupHook
{
    public const string Prefix = "assembly: ";

    public static void Initialize() => AppDomain.CurrentDomain.ProcessExit += (_, _) =>
    {
        foreach (var assembly in AppDomain.CurrentDomain.GetAssemblies())
        {
            Console.Error.WriteLine(Prefix + assembly.GetName().Name);
        }
    };
}
