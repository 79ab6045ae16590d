using System.Runtime.Loader;
using System.Text;
using Specialized;
using Specialized.Gate;

if (args is not [var planPath, var roslynFolder])
{
    Console.Error.WriteLine("Specialized.Gate.targets runs this program, with a plan and the folder of the SDK's compiler.");
    return 2;
}

// The SDK that is building the project has a compiler already, so the package carries none.
AssemblyLoadContext.Default.Resolving += (context, name) =>
    Path.Combine(roslynFolder, $"{name.Name}.dll") is var path && File.Exists(path) ? context.LoadFromAssemblyPath(path) : null;

using var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false)) { AutoFlush = true };
var log = new BuildLog(output);
try
{
    new Prover(Plan.Read(planPath), log).ProveAll();
}
catch (InputException error)
{
    log.Error(error.File, error.Line, BuildLog.BadInput, error.Cause);
}
catch (Exception error)
{
    log.Error("Specialized", 0, BuildLog.GateFailed, $"The MustHold gate failed: {error.GetType().Name}: {error.Message}");
}

return log.HasErrors ? 1 : 0;
